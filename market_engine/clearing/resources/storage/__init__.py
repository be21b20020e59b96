"""Storage: a level that links the periods, and a choice in each between charging and discharging."""
