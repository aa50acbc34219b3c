"""Extensions for programs that render on a GPU."""

from .model import Constants, Section, array, bits, event, request, text, u32, u64

FORMATS = array("formats", "PlexyDmabufFormat", u32("format"), u64("modifier"))

# fmt: off
SECTION = Section(
    "GPU buffers",
    "Formats and modifiers are DRM's, and a device is a `dev_t`. The modifier "
    "0x00ffffffffffffff stands for the driver's implicit layout. A linear plane in a PLEXY_FOURCC "
    "format that can be mapped is always taken, listed or not.",
    [
        event(0x1700, "DMABUF_FORMATS",
              "The device to allocate on, or 0 for none, and what the server imports from it. "
              "It comes again when the renderer changes.",
              u64("main_device"), u32("capabilities"), FORMATS, feature="DMABUF"),
        event(0x1701, "SCANOUT_FORMATS",
              "The surface fills an output, whose device can show these formats with no copy. "
              "An empty list takes that back.",
              u32("surface_id"), u64("device"), FORMATS, feature="DMABUF"),
        request(0x1702, "ADD_PLANE", "Gives the next CREATE_DMABUF a further plane, up to four.",
                u32("offset stride"), fd=True),
        request(0x1703, "CREATE_DMABUF",
                "Registers the added planes for ATTACH_BUFFER_ID, and uses them up. Only a "
                "failure is answered, by BUFFER_FAILED.",
                u32("buffer_id width height format flags"), u64("modifier")),
        request(0x1704, "IMPORT_TIMELINE",
                "Registers a DRM syncobj. Only a failure is answered, by TIMELINE_FAILED.",
                u32("timeline_id"), fd=True),
        event(0x1705, "TIMELINE_FAILED", "A timeline was refused.", u32("timeline_id"),
              text("reason")),
        request(0x1706, "DESTROY_TIMELINE", "Frees the id. Points that were set on it still hold.",
                u32("timeline_id")),
        request(0x1707, "SET_SYNC_POINTS",
                "For the next commit alone: it shows once the acquire point has signalled, and "
                "the server signals the release point when it has done with the commit's buffer.",
                u32("surface_id acquire_timeline release_timeline"),
                u64("acquire_point release_point")),
    ],
    [
        Constants("DmabufCapability", "DMABUF_CAN",
                  "With RENDER, the server reads buffers on the main device's GPU; without it, "
                  "programs should draw into shared memory. With SYNC, it takes timelines.",
                  bits("RENDER SYNC")),
        Constants("DmabufFlag", "DMABUF", "Y_INVERT: the rows are stored bottom first.",
                  bits("Y_INVERT")),
    ],
)
