"""The portal: pages rendered on the server. They work with no script, and fetch nothing from elsewhere."""
