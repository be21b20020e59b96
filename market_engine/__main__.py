"""`python -m market_engine` is the `market-engine` command."""

from market_engine.cli.main import main

if __name__ == "__main__":
    main(prog_name="market-engine")
