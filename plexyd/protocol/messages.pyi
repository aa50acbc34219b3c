# Generated from plexyd/protocol/schema by `make generate`. Do not edit.
# fmt: off
from collections.abc import Sequence

from .._wire import Descriptor, Message
from .catalog import ByOpcode

REQUESTS: ByOpcode
EVENTS: ByOpcode

class Hello(Message):
    version: int
    name: str

class HelloReply(Message):
    version: int
    client_id: int
    ui_scale: float
    screen_width: int
    screen_height: int

class CreateWindow(Message):
    x: int
    y: int
    width: int
    height: int
    buffer_scale: int
    title: str

class WindowCreated(Message):
    window_id: int
    width: int
    height: int
    scale_factor: float
    buffer_scale: int

class AttachBuffer(Message):
    window_id: int
    width: int
    height: int
    stride: int
    format: int
    shm_size: int
    fd: Descriptor

class BufferAttached(Message):
    window_id: int
    buffer_id: int

class Commit(Message):
    window_id: int
    cursor_cell_x: int
    cursor_cell_y: int
    cursor_cols: int
    cursor_rows: int
    damage_x: int
    damage_y: int
    damage_width: int
    damage_height: int

class FrameDone(Message):
    window_id: int
    frame_time_ns: int

class Configure(Message):
    window_id: int
    width: int
    height: int
    scale_factor: float
    buffer_scale: int
    serial: int

class ConfigureAck(Message):
    window_id: int
    serial: int

class DestroyWindow(Message):
    window_id: int

class WindowClosed(Message):
    window_id: int

class PointerEnter(Message):
    window_id: int
    x: int
    y: int

class PointerLeave(Message):
    window_id: int

class PointerMotion(Message):
    window_id: int
    x: int
    y: int

class PointerButton(Message):
    window_id: int
    button: int
    state: int
    x: int
    y: int

class Key(Message):
    window_id: int
    keycode: int
    state: int
    modifiers: int

class FocusIn(Message):
    window_id: int

class FocusOut(Message):
    window_id: int

class PointerAxis(Message):
    window_id: int
    axis: int
    value: int
    discrete: int

class Modifiers(Message):
    window_id: int
    depressed: int
    latched: int
    locked: int
    group: int

class CreateLayerSurface(Message):
    layer: int
    anchor: int
    width: int
    height: int
    exclusive_zone: int
    keyboard_interactivity: int

class LayerSurfaceCreated(Message):
    surface_id: int

class DestroyLayerSurface(Message):
    surface_id: int

class OutputInfo(Message):
    output_id: int
    x: int
    y: int
    physical_width_mm: int
    physical_height_mm: int
    pixel_width: int
    pixel_height: int
    scale_factor: float
    subpixel: int
    transform: int
    make: str
    model: str

class PreferredBufferScale(Message):
    window_id: int
    preferred_scale: int
    exact_scale: float

class AttachDmaBuf(Message):
    window_id: int
    width: int
    height: int
    stride: int
    format: int
    modifier: int
    offset: int
    flags: int
    fd: Descriptor

class DmaBufAttached(Message):
    window_id: int
    buffer_id: int
    result: int

class ErrorMsg(Message):
    error_code: int
    message: str

class SetGlassEffect(Message):
    ...

class SetDecorations(Message):
    window_id: int
    enabled: int

class RequestMove(Message):
    window_id: int

class RequestResize(Message):
    window_id: int
    edges: int

class RequestMaximize(Message):
    window_id: int
    on: int

class RequestMinimize(Message):
    window_id: int

class GetWindowList(Message):
    ...

class WindowListReply(Message):
    windows: Sequence[tuple[int, int, str]]

class WindowEvent(Message):
    type: int
    window_id: int
    state: int
    title: str

class RaiseWindow(Message):
    window_id: int
    flags: int

class MinimizeWindow(Message):
    window_id: int

class RestoreWindow(Message):
    window_id: int

class AttachLayerBuffer(Message):
    window_id: int
    width: int
    height: int
    stride: int
    format: int
    shm_size: int
    fd: Descriptor

class CommitLayerSurface(Message):
    surface_id: int

class OutputScale(Message):
    output_id: int
    scale: float

class OutputDone(Message):
    output_id: int

class SurfaceEnterOutput(Message):
    window_id: int
    output_id: int

class SurfaceLeaveOutput(Message):
    window_id: int
    output_id: int

class SetBufferScale(Message):
    window_id: int
    scale: int

class CreatePopup(Message):
    parent_id: int
    x: int
    y: int
    width: int
    height: int
    buffer_scale: int
    flags: int

class PopupCreated(Message):
    window_id: int
    width: int
    height: int
    scale_factor: float
    buffer_scale: int

class SetInputRegionMode(Message):
    window_id: int
    enabled: int

class InputRegionOp(Message):
    window_id: int
    x: int
    y: int
    width: int
    height: int
    add: int

class AppMenuReset(Message):
    window_id: int
    supported: int
    app_title: str

class AppMenuAdd(Message):
    window_id: int
    menu_id: int
    title: str

class AppMenuAddItem(Message):
    window_id: int
    menu_id: int
    item_id: int
    enabled: int
    label: str

class AppMenuCommit(Message):
    window_id: int

class AppMenuActivate(Message):
    window_id: int
    item_id: int

class ClipboardSetText(Message):
    window_id: int
    text: str

class ClipboardGetText(Message):
    window_id: int

class ClipboardText(Message):
    window_id: int
    text: str

class UpdatePopup(Message):
    window_id: int
    x: int
    y: int
    flags: int

class SetCursorShape(Message):
    window_id: int
    shape: int

class SetWindowType(Message):
    window_id: int
    type: int

class RequestFullscreen(Message):
    window_id: int
    on: int

class SetWindowTitle(Message):
    window_id: int
    title: str

class SetAppId(Message):
    window_id: int
    app_id: str

class SessionLock(Message):
    locked: int

class SessionUnlock(Message):
    ...

class DarkModeChanged(Message):
    dark: int

class SetWindowGeometry(Message):
    window_id: int
    min_width: int
    min_height: int
    max_width: int
    max_height: int

class TouchDown(Message):
    window_id: int
    touch_id: int
    x: int
    y: int
    time_ms: int

class TouchMotion(Message):
    window_id: int
    touch_id: int
    x: int
    y: int
    time_ms: int

class TouchUp(Message):
    window_id: int
    touch_id: int
    time_ms: int

class TouchCancel(Message):
    window_id: int

class TouchFrame(Message):
    window_id: int

class Enable(Message):
    features: int

class Enabled(Message):
    features: int

class Sync(Message):
    serial: int

class SyncDone(Message):
    serial: int

class ServerStopping(Message):
    restarting: int

class OutputDetails(Message):
    output_id: int
    width: int
    height: int
    refresh_mhz: int
    usable_x: int
    usable_y: int
    usable_width: int
    usable_height: int
    name: str

class OutputRemoved(Message):
    output_id: int

class Ping(Message):
    serial: int

class Pong(Message):
    serial: int

class Flush(Message):
    hurry: int

class Flushed(Message):
    ...

class CreateSurface(Message):
    surface_id: int

class CreateBuffer(Message):
    buffer_id: int
    kind: int
    width: int
    height: int
    stride: int
    format: int
    modifier: int
    offset: int
    fd: Descriptor

class CreateSolidBuffer(Message):
    buffer_id: int
    color: int

class DestroyBuffer(Message):
    buffer_id: int

class BufferFailed(Message):
    buffer_id: int
    reason: str

class AttachBufferId(Message):
    surface_id: int
    buffer_id: int

class BufferRelease(Message):
    buffer_id: int

class CommitDamage(Message):
    surface_id: int
    damage: Sequence[tuple[int, int, int, int]]

class Presented(Message):
    surface_id: int
    commit_count: int
    output_id: int
    refresh_ns: int
    flags: int
    time_ns: int
    sequence: int

class SetViewport(Message):
    surface_id: int
    source_x: float
    source_y: float
    source_width: float
    source_height: float
    width: int
    height: int

class SetBufferTransform(Message):
    surface_id: int
    transform: int

class SetOpaqueRegion(Message):
    surface_id: int
    region: Sequence[tuple[int, int, int, int]]

class SetInputRegion(Message):
    surface_id: int
    everywhere: int
    region: Sequence[tuple[int, int, int, int]]

class SetContentRect(Message):
    surface_id: int
    x: int
    y: int
    width: int
    height: int

class MakeChild(Message):
    surface_id: int
    parent_id: int

class SetChildSync(Message):
    surface_id: int
    synchronized: int

class SetChildren(Message):
    surface_id: int
    children: Sequence[tuple[int, int, int]]

class ClearRole(Message):
    surface_id: int

class DmabufFormats(Message):
    main_device: int
    capabilities: int
    formats: Sequence[tuple[int, int]]

class ScanoutFormats(Message):
    surface_id: int
    device: int
    formats: Sequence[tuple[int, int]]

class AddPlane(Message):
    offset: int
    stride: int
    fd: Descriptor

class CreateDmabuf(Message):
    buffer_id: int
    width: int
    height: int
    format: int
    flags: int
    modifier: int

class ImportTimeline(Message):
    timeline_id: int
    fd: Descriptor

class TimelineFailed(Message):
    timeline_id: int
    reason: str

class DestroyTimeline(Message):
    timeline_id: int

class SetSyncPoints(Message):
    surface_id: int
    acquire_timeline: int
    release_timeline: int
    acquire_point: int
    release_point: int

class MakeWindow(Message):
    surface_id: int

class WindowMade(Message):
    surface_id: int
    window_id: int

class MakePopup(Message):
    surface_id: int
    parent_id: int
    x: int
    y: int
    flags: int

class MakeLayerSurface(Message):
    surface_id: int
    output_id: int
    layer: int
    name: str

class SetLayerState(Message):
    surface_id: int
    layer: int
    anchor: int
    width: int
    height: int
    exclusive_zone: int
    keyboard_interactivity: int
    margin_top: int
    margin_right: int
    margin_bottom: int
    margin_left: int

class WindowState(Message):
    window_id: int
    state: int

class SurfacePosition(Message):
    surface_id: int
    x: int
    y: int

class SetParent(Message):
    window_id: int
    parent_id: int

class SetPosition(Message):
    window_id: int
    x: int
    y: int

class FullscreenOnOutput(Message):
    window_id: int
    output_id: int

class SetRestoreKey(Message):
    window_id: int
    key: str

class GetActivationToken(Message):
    serial: int

class ActivationToken(Message):
    serial: int
    token: str

class Activate(Message):
    window_id: int
    token: str

class WindowDetails(Message):
    window_id: int
    state: int
    parent_id: int
    output_id: int
    workspace: int
    title: str
    app_id: str

class FocusedMenu(Message):
    window_id: int
    app_title: str
    entries: Sequence[tuple[int, int, int, str]]

class ChooseMenuItem(Message):
    window_id: int
    item_id: int

class LockState(Message):
    state: int

class MakeLockSurface(Message):
    surface_id: int
    output_id: int

class InhibitIdle(Message):
    surface_id: int
    on: int

class WatchIdle(Message):
    watch_id: int
    timeout_ms: int

class UnwatchIdle(Message):
    watch_id: int

class IdleChanged(Message):
    watch_id: int
    idle: int

class ForceClose(Message):
    window_id: int

class SetOwner(Message):
    surface_id: int
    pid: int
    owner_id: int

class WatchWorkspaces(Message):
    ...

class Workspaces(Message):
    count: int
    current: int

class WindowWorkspace(Message):
    window_id: int
    workspace: int

class SwitchWorkspace(Message):
    workspace: int

class SetWorkspace(Message):
    window_id: int
    workspace: int

class SetWindowFlags(Message):
    window_id: int
    flags: int

class SetStruts(Message):
    window_id: int
    struts: Sequence[tuple[int, int, int, int, int]]

class WatchFrameExtents(Message):
    ...

class FrameExtents(Message):
    window_id: int
    left: int
    top: int
    right: int
    bottom: int

class WatchPresses(Message):
    ...

class PressedElsewhere(Message):
    ...

class ChooseWindowFlags(Message):
    window_id: int
    mask: int
    flags: int

class WindowFlags(Message):
    window_id: int
    flags: int

class ShowWindowMenu(Message):
    window_id: int
    surface_id: int
    x: int
    y: int

class ExportWindow(Message):
    window_id: int
    handle: str

class EndExport(Message):
    handle: str

class ImportWindow(Message):
    wait: int
    handle: str

class EndImport(Message):
    handle: str

class ExportEnded(Message):
    handle: str

class SetForeignParent(Message):
    window_id: int
    handle: str

class InhibitShortcuts(Message):
    surface_id: int
    on: int

class ShortcutsInhibited(Message):
    surface_id: int
    active: int

class Keymap(Message):
    size: int
    repeat_rate: int
    repeat_delay_ms: int
    fd: Descriptor

class XkbModifiers(Message):
    surface_id: int
    depressed: int
    latched: int
    locked: int
    group: int

class KeysHeld(Message):
    surface_id: int
    keycodes: Sequence[int]

class PreciseEnter(Message):
    surface_id: int
    x: float
    y: float

class PreciseMotion(Message):
    surface_id: int
    x: float
    y: float

class PreciseAxis(Message):
    surface_id: int
    axis: int
    source: int
    value: float
    value120: int

class RelativeMotion(Message):
    surface_id: int
    dx: float
    dy: float
    raw_dx: float
    raw_dy: float

class SetCursorSurface(Message):
    surface_id: int
    cursor_id: int
    hotspot_x: int
    hotspot_y: int

class ConstrainPointer(Message):
    surface_id: int
    constraint: int
    region: Sequence[tuple[int, int, int, int]]

class PointerConstrained(Message):
    surface_id: int
    active: int

class WarpPointer(Message):
    surface_id: int
    x: float
    y: float

class ButtonDetails(Message):
    surface_id: int
    time_ms: int
    clicks: int

class GestureBegin(Message):
    surface_id: int
    gesture: int
    fingers: int

class GestureUpdate(Message):
    surface_id: int
    dx: float
    dy: float
    dscale: float
    dangle: float

class GestureEnd(Message):
    surface_id: int
    cancelled: int

class TabletAdded(Message):
    tablet_id: int
    vendor: int
    product: int
    name: str

class TabletRemoved(Message):
    tablet_id: int

class PenEnter(Message):
    surface_id: int
    tablet_id: int
    tool: int
    axes: int
    serial: int

class PenMotion(Message):
    surface_id: int
    x: float
    y: float
    pressure: float
    tilt_x: float
    tilt_y: float
    distance: float
    rotation: float
    slider: float

class PenButton(Message):
    surface_id: int
    button: int
    state: int

class PenLeave(Message):
    surface_id: int

class InputMethodPresent(Message):
    present: int

class SetTextField(Message):
    surface_id: int
    flags: int
    x: int
    y: int
    width: int
    height: int
    hints: int
    purpose: int
    by_input_method: int
    cursor: int
    anchor: int
    surrounding: str

class ClearTextField(Message):
    surface_id: int

class TextEdit(Message):
    surface_id: int
    delete_before: int
    delete_after: int
    preedit_cursor: int
    preedit_cursor_end: int
    texts: Sequence[str]

class StartInputMethod(Message):
    ...

class InputMethodRefused(Message):
    ...

class StopInputMethod(Message):
    ...

class FocusedField(Message):
    field_id: int
    flags: int
    hints: int
    purpose: int
    by_input_method: int
    cursor: int
    anchor: int
    surrounding: str

class EditField(Message):
    field_id: int
    delete_before: int
    delete_after: int
    preedit_cursor: int
    preedit_cursor_end: int
    texts: Sequence[str]

class GrabKeys(Message):
    on: int

class GrabbedKeymap(Message):
    size: int
    repeat_rate: int
    repeat_delay_ms: int
    fd: Descriptor

class GrabbedModifiers(Message):
    depressed: int
    latched: int
    locked: int
    group: int

class GrabbedKey(Message):
    keycode: int
    state: int

class PingKeys(Message):
    serial: int

class KeysRead(Message):
    serial: int

class MakeCandidatePopup(Message):
    surface_id: int

class CaretPosition(Message):
    surface_id: int
    x: int
    y: int
    width: int
    height: int

class CreateSource(Message):
    source_id: int
    actions: int
    mime_types: Sequence[str]

class DestroySource(Message):
    source_id: int

class SetSelection(Message):
    selection: int
    source_id: int

class DataOffer(Message):
    offer_id: int
    actions: int
    mime_types: Sequence[str]

class Selection(Message):
    selection: int
    offer_id: int

class Receive(Message):
    offer_id: int
    mime_type: str
    fd: Descriptor

class DestroyOffer(Message):
    offer_id: int

class SourceSend(Message):
    source_id: int
    mime_type: str
    fd: Descriptor

class SourceCancelled(Message):
    source_id: int

class StartDrag(Message):
    surface_id: int
    source_id: int
    icon_id: int
    hotspot_x: int
    hotspot_y: int

class DragEnter(Message):
    surface_id: int
    offer_id: int
    x: float
    y: float

class DragMotion(Message):
    surface_id: int
    x: float
    y: float

class DragLeave(Message):
    surface_id: int

class DragDrop(Message):
    surface_id: int
    offer_id: int

class AcceptOffer(Message):
    offer_id: int
    actions: int
    preferred_action: int
    mime_type: str

class OfferAction(Message):
    offer_id: int
    action: int

class FinishOffer(Message):
    offer_id: int

class SourceTarget(Message):
    source_id: int
    mime_type: str

class SourceAction(Message):
    source_id: int
    action: int

class SourceDropped(Message):
    source_id: int

class SourceFinished(Message):
    source_id: int

class SetDragHotspot(Message):
    hotspot_x: int
    hotspot_y: int

class LeaseDevice(Message):
    device_id: int
    path: str

class LeaseDeviceRemoved(Message):
    device_id: int

class BindLeaseDevice(Message):
    binding_id: int
    device_id: int

class LeaseDrmFd(Message):
    binding_id: int
    fd: Descriptor

class LeaseConnector(Message):
    binding_id: int
    offer_id: int
    connector_id: int
    name: str
    description: str

class LeaseConnectorWithdrawn(Message):
    binding_id: int
    offer_id: int

class LeaseDeviceDone(Message):
    binding_id: int

class ReleaseLeaseDevice(Message):
    binding_id: int

class LeaseDeviceReleased(Message):
    binding_id: int

class DestroyLeaseConnector(Message):
    offer_id: int

class RequestLease(Message):
    lease_id: int
    device_id: int
    offer_ids: Sequence[int]

class LeaseFd(Message):
    lease_id: int
    fd: Descriptor

class LeaseFinished(Message):
    lease_id: int
    reason: str

class DestroyLease(Message):
    lease_id: int

class Capture(Message):
    capture_id: int
    output_id: int
    buffer_id: int
    flags: int
    x: int
    y: int

class Captured(Message):
    capture_id: int
    succeeded: int
    time_ns: int
    damage_x: int
    damage_y: int
    damage_width: int
    damage_height: int

class CancelCapture(Message):
    capture_id: int

class WatchSelections(Message):
    ...

class WatchedSelection(Message):
    selection: int
    offer_id: int
    source_id: int

class ForceSelection(Message):
    selection: int
    source_id: int

class CommandWindow(Message):
    window_id: int
    command: int

class InjectKeymap(Message):
    device_id: int
    size: int
    fd: Descriptor

class InjectKey(Message):
    device_id: int
    keycode: int
    state: int

class InjectModifiers(Message):
    device_id: int
    depressed: int
    latched: int
    locked: int
    group: int

class InjectMotion(Message):
    device_id: int
    dx: float
    dy: float

class InjectPosition(Message):
    device_id: int
    x: float
    y: float

class InjectButton(Message):
    device_id: int
    button: int
    state: int

class InjectAxis(Message):
    device_id: int
    axis: int
    source: int
    value: float
    value120: int

class InjectTouch(Message):
    device_id: int
    phase: int
    touch_id: int
    x: float
    y: float

class RemoveDevice(Message):
    device_id: int

class KeymapQuery(Message):
    serial: int

class KeymapAnswer(Message):
    serial: int
    size: int
    fd: Descriptor

class ObeyLock(Message):
    ...

class LockChanged(Message):
    locked: int

class GrantEis(Message):
    grant_id: int
    devices: int
    receives: int
    output_ids: Sequence[int]

class EisGranted(Message):
    grant_id: int
    fd: Descriptor

class EndGrant(Message):
    grant_id: int

class GrantEnded(Message):
    grant_id: int

class SetBarriers(Message):
    grant_id: int
    barriers: Sequence[tuple[int, int, int, int, int]]

class BarrierCrossed(Message):
    grant_id: int
    activation_id: int
    barrier_id: int
    x: float
    y: float

class ReleaseInput(Message):
    grant_id: int
    activation_id: int
    warp: int
    x: float
    y: float

class InputReleased(Message):
    grant_id: int
    activation_id: int
    x: float
    y: float

class InjectKeysym(Message):
    device_id: int
    keysym: int
    state: int

class WatchHeads(Message):
    ...

class Head(Message):
    head_id: int
    flags: int
    source_id: int
    width: int
    height: int
    refresh_mhz: int
    transform: int
    width_mm: int
    height_mm: int
    x: int
    y: int
    scale: float
    name: str
    make: str
    model: str
    serial: str
    modes: Sequence[tuple[int, int, int]]

class HeadsDone(Message):
    serial: int

class ConfigureHeads(Message):
    request_id: int
    serial: int
    test_only: int
    changes: Sequence[tuple[int, int, int, int, int, int, int, int, int, int, float]]

class HeadsConfigured(Message):
    request_id: int
    result: int
    reason: str

class OutputGamma(Message):
    output_id: int
    size: int

class TakeGamma(Message):
    output_id: int

class SetGamma(Message):
    output_id: int
    ramp: Sequence[tuple[int, int, int]]

class ReleaseGamma(Message):
    output_id: int

class GammaLost(Message):
    output_id: int

class WatchPicture(Message):
    source_id: int

class UnwatchPicture(Message):
    source_id: int

class PictureSize(Message):
    source_id: int
    width: int
    height: int

class CapturePicture(Message):
    capture_id: int
    source_id: int
    buffer_id: int
    flags: int

class CursorPlace(Message):
    visible: int
    x: float
    y: float
    hotspot_x: int
    hotspot_y: int
    window_id: int
    window_x: int
    window_y: int

class LibplexyHelloReply(Message):
    version: int
    client_id: int
    ui_scale: float
    screen_width: int
    screen_height: int
    dark_mode: int

class LibplexyConfigure(Message):
    window_id: int
    width: int
    height: int
    scale_factor: float
    buffer_scale: int
    serial: int
    state_flags: int

class LibplexyRawMotion(Message):
    x: int
    y: int
    dx: int
    dy: int
    window_id: int

class LibplexyRawButton(Message):
    button: int
    state: int

class LibplexyRawAxis(Message):
    axis: int
    value: int
    discrete: int

class LibplexyWindowPosition(Message):
    window_id: int
    x: int
    y: int
    width: int
    height: int
    visible: int

class LibplexyWatchPointer(Message):
    mask: int
