"""`python -m geotrans`."""

from geotrans.cli import main

if __name__ == "__main__":
    main()
