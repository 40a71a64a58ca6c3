"""python -m bisim is the coalg command."""

from bisim.language.command import start

if __name__ == "__main__":
    start()
