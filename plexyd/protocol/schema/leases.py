"""Extensions for leasing DRM connectors."""

from .model import Section, array, chars, event, request, text, u32

BINDING = u32("binding_id")

# fmt: off
SECTION = Section(
    "Leases",
    "A client can borrow a connector, with a CRTC and a plane, and drive it through DRM itself.",
    [
        event(0x1500, "LEASE_DEVICE", "A card that can lease connectors.",
              u32("device_id"), chars("path", 64), feature="LEASES"),
        event(0x1501, "LEASE_DEVICE_REMOVED", "The card is gone.",
              u32("device_id"), feature="LEASES"),
        request(0x1502, "BIND_LEASE_DEVICE",
                "Asks for LEASE_DRM_FD, the connectors on offer, and LEASE_DEVICE_DONE.",
                BINDING, u32("device_id")),
        event(0x1503, "LEASE_DRM_FD", "The card, neither master nor authenticated, for queries.",
              BINDING, fd=True),
        event(0x1504, "LEASE_CONNECTOR",
              "Offers a connector. A known `offer_id` updates the description.",
              BINDING, u32("offer_id connector_id"), chars("name", 64), chars("description", 128)),
        event(0x1505, "LEASE_CONNECTOR_WITHDRAWN", "The offer can no longer be leased.",
              BINDING, u32("offer_id")),
        event(0x1506, "LEASE_DEVICE_DONE", "Ends a group of offers and withdrawals.", BINDING),
        request(0x1507, "RELEASE_LEASE_DEVICE", "Ends a binding. Its leases live on.", BINDING),
        event(0x1508, "LEASE_DEVICE_RELEASED", "Answers RELEASE_LEASE_DEVICE.", BINDING),
        request(0x1509, "DESTROY_LEASE_CONNECTOR", "Frees an offer.", u32("offer_id")),
        request(0x150A, "REQUEST_LEASE",
                "Asks for connectors of one card. It can draw WRONG_DEVICE, DUPLICATE_CONNECTOR "
                "or EMPTY_LEASE; otherwise LEASE_FD or LEASE_FINISHED answers.",
                u32("lease_id device_id"), array("offer_ids", "uint32_t", u32("offer_id"))),
        event(0x150B, "LEASE_FD", "The lease is granted.", u32("lease_id"), fd=True),
        event(0x150C, "LEASE_FINISHED", "The lease was refused or revoked.",
              u32("lease_id"), text("reason")),
        request(0x150D, "DESTROY_LEASE", "Gives the connectors back.", u32("lease_id")),
    ],
    [],
)
