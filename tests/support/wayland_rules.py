"""What the tests of Wayland's rules and of the bridge's limits share. `c` is a Client."""

from support.wayland import Popup, shared_memory


def draws(interface, code):
    """Makes a test of a function that breaks a rule: this error must end the client."""

    def as_test(violate):
        def test(client):
            violate(client)
            client.expect_error(interface, code)

        test.__name__ = violate.__name__
        return test

    return as_test


def surface(c):
    return c.compositor.create_surface()


def pool(c, size=4096):
    with shared_memory(bytes(size)) as file:
        return c["wl_shm"].create_pool(file.fileno(), size)


def child_of(c, parent):
    child = surface(c)
    return child, c["wl_subcompositor"].get_subsurface(child, parent)


def viewported(c):
    shown = surface(c)
    shown.attach(c.buffer(10, 10), 0, 0)
    return shown, c["wp_viewporter"].get_viewport(shown)


def popup(c, parent):
    return Popup(c, parent, c.positioner((10, 10), (0, 0, 1, 1)))
