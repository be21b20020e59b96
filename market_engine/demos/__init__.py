"""The demonstration markets, and the experiments of Ito, Takeda and Namerikawa."""
