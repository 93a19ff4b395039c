"""`python -m netsla`."""

from netsla.cli.main import run

if __name__ == "__main__":
    run()
