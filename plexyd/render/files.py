"""Tells what kind of file a client has passed, without asking the file's own file system."""

# A page fault on these waits for a program or a network that the client may control.
_UNSAFE = (b"fuse", b"nfs", b"cifs", b"smb", b"9p", b"ceph", b"afs")


def _facts(fd: int) -> dict[bytes, bytes]:
    with open(f"/proc/self/fdinfo/{fd}", "rb") as lines:
        return {name: value.strip() for name, _, value in (x.partition(b":") for x in lines)}


def is_dmabuf(fd: int) -> bool:
    return b"exp_name" in _facts(fd)


def is_local(fd: int) -> bool:
    """Whether the file lies on a mount that we can see, and that answers by itself."""
    mount_id = _facts(fd).get(b"mnt_id")
    with open("/proc/self/mountinfo", "rb") as mounts:
        for fields in map(bytes.split, mounts):
            if fields[0] == mount_id:
                return not fields[fields.index(b"-", 6) + 1].startswith(_UNSAFE)
    return False
