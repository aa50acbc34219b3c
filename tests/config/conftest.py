from support.shell import shell

__all__ = ["shell"]
