"""One class for each message. Generated from plexyd/protocol/schema by `make generate`. Do not edit."""

# ruff: noqa: E501
# fmt: off
from __future__ import annotations

from collections.abc import Sequence

from .._wire import Descriptor, Message


class Hello(Message, opcode=1, layout="version:I name:s64"):
    version: int
    name: str


class HelloReply(Message, opcode=2, layout="version:I client_id:I ui_scale:f screen_width:I screen_height:I"):
    version: int
    client_id: int
    ui_scale: float
    screen_width: int
    screen_height: int


class CreateWindow(Message, opcode=3, layout="x:i y:i width:I height:I buffer_scale:I title:s128"):
    x: int
    y: int
    width: int
    height: int
    buffer_scale: int
    title: str


class WindowCreated(Message, opcode=4, layout="window_id:I width:I height:I scale_factor:f buffer_scale:I"):
    window_id: int
    width: int
    height: int
    scale_factor: float
    buffer_scale: int


class AttachBuffer(Message, opcode=5, layout="window_id:I width:I height:I stride:I format:I shm_size:I", fd=True):
    window_id: int
    width: int
    height: int
    stride: int
    format: int
    shm_size: int
    fd: Descriptor


class BufferAttached(Message, opcode=6, layout="window_id:I buffer_id:I"):
    window_id: int
    buffer_id: int


class Commit(Message, opcode=7, layout="window_id:I cursor_cell_x:i cursor_cell_y:i cursor_cols:i cursor_rows:i damage_x:i damage_y:i damage_width:i damage_height:i"):
    window_id: int
    cursor_cell_x: int
    cursor_cell_y: int
    cursor_cols: int
    cursor_rows: int
    damage_x: int
    damage_y: int
    damage_width: int
    damage_height: int


class FrameDone(Message, opcode=8, layout="window_id:I frame_time_ns:Q"):
    window_id: int
    frame_time_ns: int


class Configure(Message, opcode=9, layout="window_id:I width:I height:I scale_factor:f buffer_scale:I serial:I", merge_key=1):
    window_id: int
    width: int
    height: int
    scale_factor: float
    buffer_scale: int
    serial: int


class ConfigureAck(Message, opcode=10, layout="window_id:I serial:I"):
    window_id: int
    serial: int


class DestroyWindow(Message, opcode=11, layout="window_id:I"):
    window_id: int


class WindowClosed(Message, opcode=12, layout="window_id:I"):
    window_id: int


class PointerEnter(Message, opcode=13, layout="window_id:I x:i y:i"):
    window_id: int
    x: int
    y: int


class PointerLeave(Message, opcode=14, layout="window_id:I"):
    window_id: int


class PointerMotion(Message, opcode=15, layout="window_id:I x:i y:i", merge_key=1):
    window_id: int
    x: int
    y: int


class PointerButton(Message, opcode=16, layout="window_id:I button:I state:I x:i y:i"):
    window_id: int
    button: int
    state: int
    x: int
    y: int


class Key(Message, opcode=17, layout="window_id:I keycode:I state:I modifiers:I"):
    window_id: int
    keycode: int
    state: int
    modifiers: int


class FocusIn(Message, opcode=18, layout="window_id:I"):
    window_id: int


class FocusOut(Message, opcode=19, layout="window_id:I"):
    window_id: int


class PointerAxis(Message, opcode=22, layout="window_id:I axis:i value:i discrete:i"):
    window_id: int
    axis: int
    value: int
    discrete: int


class Modifiers(Message, opcode=23, layout="window_id:I depressed:I latched:I locked:I group:I"):
    window_id: int
    depressed: int
    latched: int
    locked: int
    group: int


class CreateLayerSurface(Message, opcode=30, layout="layer:I anchor:I width:I height:I exclusive_zone:i keyboard_interactivity:I"):
    layer: int
    anchor: int
    width: int
    height: int
    exclusive_zone: int
    keyboard_interactivity: int


class LayerSurfaceCreated(Message, opcode=31, layout="surface_id:I"):
    surface_id: int


class DestroyLayerSurface(Message, opcode=32, layout="surface_id:I"):
    surface_id: int


class OutputInfo(Message, opcode=70, layout="output_id:I x:i y:i physical_width_mm:I physical_height_mm:I pixel_width:I pixel_height:I scale_factor:f subpixel:I transform:I make:s64 model:s64"):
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


class PreferredBufferScale(Message, opcode=76, layout="window_id:I preferred_scale:I exact_scale:f"):
    window_id: int
    preferred_scale: int
    exact_scale: float


class AttachDmaBuf(Message, opcode=80, layout="window_id:I width:I height:I stride:I format:I modifier:Q offset:I flags:I", fd=True):
    window_id: int
    width: int
    height: int
    stride: int
    format: int
    modifier: int
    offset: int
    flags: int
    fd: Descriptor


class DmaBufAttached(Message, opcode=81, layout="window_id:I buffer_id:I result:I"):
    window_id: int
    buffer_id: int
    result: int


class ErrorMsg(Message, opcode=255, layout="error_code:I message:s128"):
    error_code: int
    message: str


class SetGlassEffect(Message, opcode=20, layout=""):
    pass


class SetDecorations(Message, opcode=21, layout="window_id:I enabled:I"):
    window_id: int
    enabled: int


class RequestMove(Message, opcode=24, layout="window_id:I"):
    window_id: int


class RequestResize(Message, opcode=25, layout="window_id:I edges:I"):
    window_id: int
    edges: int


class RequestMaximize(Message, opcode=26, layout="window_id:I on:I"):
    window_id: int
    on: int


class RequestMinimize(Message, opcode=27, layout="window_id:I"):
    window_id: int


class GetWindowList(Message, opcode=40, layout=""):
    pass


class WindowListReply(Message, opcode=41, layout="windows:[I,I,s128]"):
    windows: Sequence[tuple[int, int, str]]


class WindowEvent(Message, opcode=42, layout="type:I window_id:I state:I title:s128"):
    type: int
    window_id: int
    state: int
    title: str


class RaiseWindow(Message, opcode=43, layout="window_id:I flags:I"):
    window_id: int
    flags: int


class MinimizeWindow(Message, opcode=44, layout="window_id:I"):
    window_id: int


class RestoreWindow(Message, opcode=45, layout="window_id:I"):
    window_id: int


class AttachLayerBuffer(Message, opcode=53, layout="window_id:I width:I height:I stride:I format:I shm_size:I", fd=True):
    window_id: int
    width: int
    height: int
    stride: int
    format: int
    shm_size: int
    fd: Descriptor


class CommitLayerSurface(Message, opcode=54, layout="surface_id:I"):
    surface_id: int


class OutputScale(Message, opcode=71, layout="output_id:I scale:f"):
    output_id: int
    scale: float


class OutputDone(Message, opcode=72, layout="output_id:I"):
    output_id: int


class SurfaceEnterOutput(Message, opcode=73, layout="window_id:I output_id:I"):
    window_id: int
    output_id: int


class SurfaceLeaveOutput(Message, opcode=74, layout="window_id:I output_id:I"):
    window_id: int
    output_id: int


class SetBufferScale(Message, opcode=75, layout="window_id:I scale:I"):
    window_id: int
    scale: int


class CreatePopup(Message, opcode=90, layout="parent_id:I x:i y:i width:I height:I buffer_scale:I flags:I"):
    parent_id: int
    x: int
    y: int
    width: int
    height: int
    buffer_scale: int
    flags: int


class PopupCreated(Message, opcode=91, layout="window_id:I width:I height:I scale_factor:f buffer_scale:I"):
    window_id: int
    width: int
    height: int
    scale_factor: float
    buffer_scale: int


class SetInputRegionMode(Message, opcode=92, layout="window_id:I enabled:I"):
    window_id: int
    enabled: int


class InputRegionOp(Message, opcode=93, layout="window_id:I x:i y:i width:i height:i add:I"):
    window_id: int
    x: int
    y: int
    width: int
    height: int
    add: int


class AppMenuReset(Message, opcode=94, layout="window_id:I supported:I app_title:s64"):
    window_id: int
    supported: int
    app_title: str


class AppMenuAdd(Message, opcode=95, layout="window_id:I menu_id:I title:s64"):
    window_id: int
    menu_id: int
    title: str


class AppMenuAddItem(Message, opcode=96, layout="window_id:I menu_id:I item_id:I enabled:I label:s64"):
    window_id: int
    menu_id: int
    item_id: int
    enabled: int
    label: str


class AppMenuCommit(Message, opcode=97, layout="window_id:I"):
    window_id: int


class AppMenuActivate(Message, opcode=98, layout="window_id:I item_id:I"):
    window_id: int
    item_id: int


class ClipboardSetText(Message, opcode=99, layout="window_id:I text:s1024"):
    window_id: int
    text: str


class ClipboardGetText(Message, opcode=100, layout="window_id:I"):
    window_id: int


class ClipboardText(Message, opcode=101, layout="window_id:I text:s1024"):
    window_id: int
    text: str


class UpdatePopup(Message, opcode=102, layout="window_id:I x:i y:i flags:I"):
    window_id: int
    x: int
    y: int
    flags: int


class SetCursorShape(Message, opcode=103, layout="window_id:I shape:I"):
    window_id: int
    shape: int


class SetWindowType(Message, opcode=104, layout="window_id:I type:I"):
    window_id: int
    type: int


class RequestFullscreen(Message, opcode=120, layout="window_id:I on:I"):
    window_id: int
    on: int


class SetWindowTitle(Message, opcode=121, layout="window_id:I title:s256"):
    window_id: int
    title: str


class SetAppId(Message, opcode=122, layout="window_id:I app_id:s256"):
    window_id: int
    app_id: str


class SessionLock(Message, opcode=124, layout="locked:I"):
    locked: int


class SessionUnlock(Message, opcode=125, layout=""):
    pass


class DarkModeChanged(Message, opcode=127, layout="dark:I"):
    dark: int


class SetWindowGeometry(Message, opcode=128, layout="window_id:I min_width:i min_height:i max_width:i max_height:i"):
    window_id: int
    min_width: int
    min_height: int
    max_width: int
    max_height: int


class TouchDown(Message, opcode=129, layout="window_id:I touch_id:i x:i y:i time_ms:I"):
    window_id: int
    touch_id: int
    x: int
    y: int
    time_ms: int


class TouchMotion(Message, opcode=130, layout="window_id:I touch_id:i x:i y:i time_ms:I", merge_key=2):
    window_id: int
    touch_id: int
    x: int
    y: int
    time_ms: int


class TouchUp(Message, opcode=131, layout="window_id:I touch_id:i time_ms:I"):
    window_id: int
    touch_id: int
    time_ms: int


class TouchCancel(Message, opcode=132, layout="window_id:I"):
    window_id: int


class TouchFrame(Message, opcode=133, layout="window_id:I", merge_key=1):
    window_id: int


class Enable(Message, opcode=4096, layout="features:I"):
    features: int


class Enabled(Message, opcode=4097, layout="features:I"):
    features: int


class Sync(Message, opcode=4098, layout="serial:I"):
    serial: int


class SyncDone(Message, opcode=4099, layout="serial:I"):
    serial: int


class ServerStopping(Message, opcode=4100, layout="restarting:I"):
    restarting: int


class OutputDetails(Message, opcode=4101, layout="output_id:I width:I height:I refresh_mhz:I usable_x:i usable_y:i usable_width:i usable_height:i name:s64"):
    output_id: int
    width: int
    height: int
    refresh_mhz: int
    usable_x: int
    usable_y: int
    usable_width: int
    usable_height: int
    name: str


class OutputRemoved(Message, opcode=4102, layout="output_id:I"):
    output_id: int


class Ping(Message, opcode=4103, layout="serial:I"):
    serial: int


class Pong(Message, opcode=4104, layout="serial:I"):
    serial: int


class CreateSurface(Message, opcode=4352, layout="surface_id:I"):
    surface_id: int


class CreateBuffer(Message, opcode=4353, layout="buffer_id:I kind:I width:I height:I stride:I format:I modifier:Q offset:Q", fd=True):
    buffer_id: int
    kind: int
    width: int
    height: int
    stride: int
    format: int
    modifier: int
    offset: int
    fd: Descriptor


class CreateSolidBuffer(Message, opcode=4354, layout="buffer_id:I color:I"):
    buffer_id: int
    color: int


class DestroyBuffer(Message, opcode=4355, layout="buffer_id:I"):
    buffer_id: int


class BufferFailed(Message, opcode=4356, layout="buffer_id:I reason:z"):
    buffer_id: int
    reason: str


class AttachBufferId(Message, opcode=4357, layout="surface_id:I buffer_id:I"):
    surface_id: int
    buffer_id: int


class BufferRelease(Message, opcode=4358, layout="buffer_id:I"):
    buffer_id: int


class CommitDamage(Message, opcode=4359, layout="surface_id:I damage:[i,i,i,i]"):
    surface_id: int
    damage: Sequence[tuple[int, int, int, int]]


class Presented(Message, opcode=4360, layout="surface_id:I commit_count:I output_id:I refresh_ns:I flags:I time_ns:Q sequence:Q"):
    surface_id: int
    commit_count: int
    output_id: int
    refresh_ns: int
    flags: int
    time_ns: int
    sequence: int


class SetViewport(Message, opcode=4361, layout="surface_id:I source_x:f source_y:f source_width:f source_height:f width:I height:I"):
    surface_id: int
    source_x: float
    source_y: float
    source_width: float
    source_height: float
    width: int
    height: int


class SetBufferTransform(Message, opcode=4362, layout="surface_id:I transform:I"):
    surface_id: int
    transform: int


class SetOpaqueRegion(Message, opcode=4363, layout="surface_id:I region:[i,i,i,i]"):
    surface_id: int
    region: Sequence[tuple[int, int, int, int]]


class SetInputRegion(Message, opcode=4364, layout="surface_id:I everywhere:I region:[i,i,i,i]"):
    surface_id: int
    everywhere: int
    region: Sequence[tuple[int, int, int, int]]


class SetContentRect(Message, opcode=4365, layout="surface_id:I x:i y:i width:i height:i"):
    surface_id: int
    x: int
    y: int
    width: int
    height: int


class MakeChild(Message, opcode=4366, layout="surface_id:I parent_id:I"):
    surface_id: int
    parent_id: int


class SetChildSync(Message, opcode=4367, layout="surface_id:I synchronized:I"):
    surface_id: int
    synchronized: int


class SetChildren(Message, opcode=4368, layout="surface_id:I children:[I,i,i]"):
    surface_id: int
    children: Sequence[tuple[int, int, int]]


class ClearRole(Message, opcode=4369, layout="surface_id:I"):
    surface_id: int


class MakeWindow(Message, opcode=4608, layout="surface_id:I"):
    surface_id: int


class WindowMade(Message, opcode=4609, layout="surface_id:I window_id:I"):
    surface_id: int
    window_id: int


class MakePopup(Message, opcode=4610, layout="surface_id:I parent_id:I x:i y:i flags:I"):
    surface_id: int
    parent_id: int
    x: int
    y: int
    flags: int


class MakeLayerSurface(Message, opcode=4611, layout="surface_id:I output_id:I layer:I name:s64"):
    surface_id: int
    output_id: int
    layer: int
    name: str


class SetLayerState(Message, opcode=4612, layout="surface_id:I layer:I anchor:I width:I height:I exclusive_zone:i keyboard_interactivity:I margin_top:i margin_right:i margin_bottom:i margin_left:i"):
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


class WindowState(Message, opcode=4613, layout="window_id:I state:I", merge_key=1):
    window_id: int
    state: int


class SurfacePosition(Message, opcode=4614, layout="surface_id:I x:i y:i", merge_key=1):
    surface_id: int
    x: int
    y: int


class SetParent(Message, opcode=4615, layout="window_id:I parent_id:I"):
    window_id: int
    parent_id: int


class SetPosition(Message, opcode=4616, layout="window_id:I x:i y:i"):
    window_id: int
    x: int
    y: int


class FullscreenOnOutput(Message, opcode=4617, layout="window_id:I output_id:I"):
    window_id: int
    output_id: int


class SetRestoreKey(Message, opcode=4618, layout="window_id:I key:s64"):
    window_id: int
    key: str


class GetActivationToken(Message, opcode=4619, layout="serial:I"):
    serial: int


class ActivationToken(Message, opcode=4620, layout="serial:I token:s64"):
    serial: int
    token: str


class Activate(Message, opcode=4621, layout="window_id:I token:s64"):
    window_id: int
    token: str


class WindowDetails(Message, opcode=4622, layout="window_id:I state:I parent_id:I output_id:I workspace:I title:s256 app_id:s256"):
    window_id: int
    state: int
    parent_id: int
    output_id: int
    workspace: int
    title: str
    app_id: str


class FocusedMenu(Message, opcode=4623, layout="window_id:I app_title:s64 entries:[I,I,I,s64]"):
    window_id: int
    app_title: str
    entries: Sequence[tuple[int, int, int, str]]


class ChooseMenuItem(Message, opcode=4624, layout="window_id:I item_id:I"):
    window_id: int
    item_id: int


class LockState(Message, opcode=4625, layout="state:I"):
    state: int


class MakeLockSurface(Message, opcode=4626, layout="surface_id:I output_id:I"):
    surface_id: int
    output_id: int


class InhibitIdle(Message, opcode=4627, layout="surface_id:I on:I"):
    surface_id: int
    on: int


class WatchIdle(Message, opcode=4628, layout="watch_id:I timeout_ms:I"):
    watch_id: int
    timeout_ms: int


class UnwatchIdle(Message, opcode=4629, layout="watch_id:I"):
    watch_id: int


class IdleChanged(Message, opcode=4630, layout="watch_id:I idle:I"):
    watch_id: int
    idle: int


class ForceClose(Message, opcode=4631, layout="window_id:I"):
    window_id: int


class Keymap(Message, opcode=4864, layout="size:I repeat_rate:I repeat_delay_ms:I", fd=True):
    size: int
    repeat_rate: int
    repeat_delay_ms: int
    fd: Descriptor


class XkbModifiers(Message, opcode=4865, layout="surface_id:I depressed:I latched:I locked:I group:I"):
    surface_id: int
    depressed: int
    latched: int
    locked: int
    group: int


class KeysHeld(Message, opcode=4866, layout="surface_id:I keycodes:[I]"):
    surface_id: int
    keycodes: Sequence[int]


class PreciseEnter(Message, opcode=4867, layout="surface_id:I x:f y:f"):
    surface_id: int
    x: float
    y: float


class PreciseMotion(Message, opcode=4868, layout="surface_id:I x:f y:f", merge_key=1):
    surface_id: int
    x: float
    y: float


class PreciseAxis(Message, opcode=4869, layout="surface_id:I axis:I source:I value:f value120:i"):
    surface_id: int
    axis: int
    source: int
    value: float
    value120: int


class RelativeMotion(Message, opcode=4870, layout="surface_id:I dx:f dy:f raw_dx:f raw_dy:f", merge_key=1, merge_adds=True):
    surface_id: int
    dx: float
    dy: float
    raw_dx: float
    raw_dy: float


class SetCursorSurface(Message, opcode=4871, layout="surface_id:I cursor_id:I hotspot_x:i hotspot_y:i"):
    surface_id: int
    cursor_id: int
    hotspot_x: int
    hotspot_y: int


class ConstrainPointer(Message, opcode=4872, layout="surface_id:I constraint:I region:[i,i,i,i]"):
    surface_id: int
    constraint: int
    region: Sequence[tuple[int, int, int, int]]


class PointerConstrained(Message, opcode=4873, layout="surface_id:I active:I"):
    surface_id: int
    active: int


class WarpPointer(Message, opcode=4874, layout="surface_id:I x:f y:f"):
    surface_id: int
    x: float
    y: float


class CreateSource(Message, opcode=5120, layout="source_id:I actions:I mime_types:Z"):
    source_id: int
    actions: int
    mime_types: Sequence[str]


class DestroySource(Message, opcode=5121, layout="source_id:I"):
    source_id: int


class SetSelection(Message, opcode=5122, layout="selection:I source_id:I"):
    selection: int
    source_id: int


class DataOffer(Message, opcode=5123, layout="offer_id:I actions:I mime_types:Z"):
    offer_id: int
    actions: int
    mime_types: Sequence[str]


class Selection(Message, opcode=5124, layout="selection:I offer_id:I"):
    selection: int
    offer_id: int


class Receive(Message, opcode=5125, layout="offer_id:I mime_type:z", fd=True):
    offer_id: int
    mime_type: str
    fd: Descriptor


class DestroyOffer(Message, opcode=5126, layout="offer_id:I"):
    offer_id: int


class SourceSend(Message, opcode=5127, layout="source_id:I mime_type:z", fd=True):
    source_id: int
    mime_type: str
    fd: Descriptor


class SourceCancelled(Message, opcode=5128, layout="source_id:I"):
    source_id: int


class StartDrag(Message, opcode=5129, layout="surface_id:I source_id:I icon_id:I hotspot_x:i hotspot_y:i"):
    surface_id: int
    source_id: int
    icon_id: int
    hotspot_x: int
    hotspot_y: int


class DragEnter(Message, opcode=5130, layout="surface_id:I offer_id:I x:f y:f"):
    surface_id: int
    offer_id: int
    x: float
    y: float


class DragMotion(Message, opcode=5131, layout="surface_id:I x:f y:f", merge_key=1):
    surface_id: int
    x: float
    y: float


class DragLeave(Message, opcode=5132, layout="surface_id:I"):
    surface_id: int


class DragDrop(Message, opcode=5133, layout="surface_id:I offer_id:I"):
    surface_id: int
    offer_id: int


class AcceptOffer(Message, opcode=5134, layout="offer_id:I actions:I preferred_action:I mime_type:z"):
    offer_id: int
    actions: int
    preferred_action: int
    mime_type: str


class OfferAction(Message, opcode=5135, layout="offer_id:I action:I"):
    offer_id: int
    action: int


class FinishOffer(Message, opcode=5136, layout="offer_id:I"):
    offer_id: int


class SourceTarget(Message, opcode=5137, layout="source_id:I mime_type:z"):
    source_id: int
    mime_type: str


class SourceAction(Message, opcode=5138, layout="source_id:I action:I"):
    source_id: int
    action: int


class SourceDropped(Message, opcode=5139, layout="source_id:I"):
    source_id: int


class SourceFinished(Message, opcode=5140, layout="source_id:I"):
    source_id: int


class SetDragHotspot(Message, opcode=5141, layout="hotspot_x:i hotspot_y:i"):
    hotspot_x: int
    hotspot_y: int


class LeaseDevice(Message, opcode=5376, layout="device_id:I path:s64"):
    device_id: int
    path: str


class LeaseDeviceRemoved(Message, opcode=5377, layout="device_id:I"):
    device_id: int


class BindLeaseDevice(Message, opcode=5378, layout="binding_id:I device_id:I"):
    binding_id: int
    device_id: int


class LeaseDrmFd(Message, opcode=5379, layout="binding_id:I", fd=True):
    binding_id: int
    fd: Descriptor


class LeaseConnector(Message, opcode=5380, layout="binding_id:I offer_id:I connector_id:I name:s64 description:s128"):
    binding_id: int
    offer_id: int
    connector_id: int
    name: str
    description: str


class LeaseConnectorWithdrawn(Message, opcode=5381, layout="binding_id:I offer_id:I"):
    binding_id: int
    offer_id: int


class LeaseDeviceDone(Message, opcode=5382, layout="binding_id:I"):
    binding_id: int


class ReleaseLeaseDevice(Message, opcode=5383, layout="binding_id:I"):
    binding_id: int


class LeaseDeviceReleased(Message, opcode=5384, layout="binding_id:I"):
    binding_id: int


class DestroyLeaseConnector(Message, opcode=5385, layout="offer_id:I"):
    offer_id: int


class RequestLease(Message, opcode=5386, layout="lease_id:I device_id:I offer_ids:[I]"):
    lease_id: int
    device_id: int
    offer_ids: Sequence[int]


class LeaseFd(Message, opcode=5387, layout="lease_id:I", fd=True):
    lease_id: int
    fd: Descriptor


class LeaseFinished(Message, opcode=5388, layout="lease_id:I reason:z"):
    lease_id: int
    reason: str


class DestroyLease(Message, opcode=5389, layout="lease_id:I"):
    lease_id: int


class Capture(Message, opcode=5632, layout="capture_id:I output_id:I buffer_id:I flags:I x:i y:i"):
    capture_id: int
    output_id: int
    buffer_id: int
    flags: int
    x: int
    y: int


class Captured(Message, opcode=5633, layout="capture_id:I succeeded:I time_ns:Q damage_x:i damage_y:i damage_width:i damage_height:i"):
    capture_id: int
    succeeded: int
    time_ns: int
    damage_x: int
    damage_y: int
    damage_width: int
    damage_height: int


class CancelCapture(Message, opcode=5634, layout="capture_id:I"):
    capture_id: int


class WatchSelections(Message, opcode=5635, layout=""):
    pass


class WatchedSelection(Message, opcode=5636, layout="selection:I offer_id:I source_id:I"):
    selection: int
    offer_id: int
    source_id: int


class ForceSelection(Message, opcode=5637, layout="selection:I source_id:I"):
    selection: int
    source_id: int


class CommandWindow(Message, opcode=5638, layout="window_id:I command:I"):
    window_id: int
    command: int


class InjectKeymap(Message, opcode=5639, layout="device_id:I size:I", fd=True):
    device_id: int
    size: int
    fd: Descriptor


class InjectKey(Message, opcode=5640, layout="device_id:I keycode:I state:I"):
    device_id: int
    keycode: int
    state: int


class InjectModifiers(Message, opcode=5641, layout="device_id:I depressed:I latched:I locked:I group:I"):
    device_id: int
    depressed: int
    latched: int
    locked: int
    group: int


class InjectMotion(Message, opcode=5642, layout="device_id:I dx:f dy:f"):
    device_id: int
    dx: float
    dy: float


class InjectPosition(Message, opcode=5643, layout="device_id:I x:f y:f"):
    device_id: int
    x: float
    y: float


class InjectButton(Message, opcode=5644, layout="device_id:I button:I state:I"):
    device_id: int
    button: int
    state: int


class InjectAxis(Message, opcode=5645, layout="device_id:I axis:I source:I value:f value120:i"):
    device_id: int
    axis: int
    source: int
    value: float
    value120: int


class InjectTouch(Message, opcode=5646, layout="device_id:I phase:I touch_id:i x:f y:f"):
    device_id: int
    phase: int
    touch_id: int
    x: float
    y: float


class RemoveDevice(Message, opcode=5647, layout="device_id:I"):
    device_id: int


class LibplexyHelloReply(Message, opcode=2, layout="version:I client_id:I ui_scale:f screen_width:I screen_height:I dark_mode:I"):
    version: int
    client_id: int
    ui_scale: float
    screen_width: int
    screen_height: int
    dark_mode: int


class LibplexyConfigure(Message, opcode=9, layout="window_id:I width:I height:I scale_factor:f buffer_scale:I serial:I state_flags:I", merge_key=1):
    window_id: int
    width: int
    height: int
    scale_factor: float
    buffer_scale: int
    serial: int
    state_flags: int


REQUESTS: dict[int, type[Message]] = {
    1: Hello,
    3: CreateWindow,
    5: AttachBuffer,
    7: Commit,
    10: ConfigureAck,
    11: DestroyWindow,
    30: CreateLayerSurface,
    32: DestroyLayerSurface,
    80: AttachDmaBuf,
    20: SetGlassEffect,
    21: SetDecorations,
    24: RequestMove,
    25: RequestResize,
    26: RequestMaximize,
    27: RequestMinimize,
    40: GetWindowList,
    43: RaiseWindow,
    44: MinimizeWindow,
    45: RestoreWindow,
    53: AttachLayerBuffer,
    54: CommitLayerSurface,
    75: SetBufferScale,
    90: CreatePopup,
    92: SetInputRegionMode,
    93: InputRegionOp,
    94: AppMenuReset,
    95: AppMenuAdd,
    96: AppMenuAddItem,
    97: AppMenuCommit,
    99: ClipboardSetText,
    100: ClipboardGetText,
    102: UpdatePopup,
    103: SetCursorShape,
    104: SetWindowType,
    120: RequestFullscreen,
    121: SetWindowTitle,
    122: SetAppId,
    124: SessionLock,
    125: SessionUnlock,
    128: SetWindowGeometry,
    4096: Enable,
    4098: Sync,
    4104: Pong,
    4352: CreateSurface,
    4353: CreateBuffer,
    4354: CreateSolidBuffer,
    4355: DestroyBuffer,
    4357: AttachBufferId,
    4359: CommitDamage,
    4361: SetViewport,
    4362: SetBufferTransform,
    4363: SetOpaqueRegion,
    4364: SetInputRegion,
    4365: SetContentRect,
    4366: MakeChild,
    4367: SetChildSync,
    4368: SetChildren,
    4369: ClearRole,
    4608: MakeWindow,
    4610: MakePopup,
    4611: MakeLayerSurface,
    4612: SetLayerState,
    4615: SetParent,
    4616: SetPosition,
    4617: FullscreenOnOutput,
    4618: SetRestoreKey,
    4619: GetActivationToken,
    4621: Activate,
    4624: ChooseMenuItem,
    4626: MakeLockSurface,
    4627: InhibitIdle,
    4628: WatchIdle,
    4629: UnwatchIdle,
    4871: SetCursorSurface,
    4872: ConstrainPointer,
    4874: WarpPointer,
    5120: CreateSource,
    5121: DestroySource,
    5122: SetSelection,
    5125: Receive,
    5126: DestroyOffer,
    5129: StartDrag,
    5134: AcceptOffer,
    5136: FinishOffer,
    5141: SetDragHotspot,
    5378: BindLeaseDevice,
    5383: ReleaseLeaseDevice,
    5385: DestroyLeaseConnector,
    5386: RequestLease,
    5389: DestroyLease,
    5632: Capture,
    5634: CancelCapture,
    5635: WatchSelections,
    5637: ForceSelection,
    5638: CommandWindow,
    5639: InjectKeymap,
    5640: InjectKey,
    5641: InjectModifiers,
    5642: InjectMotion,
    5643: InjectPosition,
    5644: InjectButton,
    5645: InjectAxis,
    5646: InjectTouch,
    5647: RemoveDevice,
}

EVENTS: dict[int, type[Message]] = {
    2: HelloReply,
    4: WindowCreated,
    6: BufferAttached,
    8: FrameDone,
    9: Configure,
    12: WindowClosed,
    13: PointerEnter,
    14: PointerLeave,
    15: PointerMotion,
    16: PointerButton,
    17: Key,
    18: FocusIn,
    19: FocusOut,
    22: PointerAxis,
    23: Modifiers,
    31: LayerSurfaceCreated,
    70: OutputInfo,
    76: PreferredBufferScale,
    81: DmaBufAttached,
    255: ErrorMsg,
    41: WindowListReply,
    42: WindowEvent,
    71: OutputScale,
    72: OutputDone,
    73: SurfaceEnterOutput,
    74: SurfaceLeaveOutput,
    91: PopupCreated,
    98: AppMenuActivate,
    101: ClipboardText,
    127: DarkModeChanged,
    129: TouchDown,
    130: TouchMotion,
    131: TouchUp,
    132: TouchCancel,
    133: TouchFrame,
    4097: Enabled,
    4099: SyncDone,
    4100: ServerStopping,
    4101: OutputDetails,
    4102: OutputRemoved,
    4103: Ping,
    4356: BufferFailed,
    4358: BufferRelease,
    4360: Presented,
    4609: WindowMade,
    4613: WindowState,
    4614: SurfacePosition,
    4620: ActivationToken,
    4622: WindowDetails,
    4623: FocusedMenu,
    4625: LockState,
    4630: IdleChanged,
    4631: ForceClose,
    4864: Keymap,
    4865: XkbModifiers,
    4866: KeysHeld,
    4867: PreciseEnter,
    4868: PreciseMotion,
    4869: PreciseAxis,
    4870: RelativeMotion,
    4873: PointerConstrained,
    5123: DataOffer,
    5124: Selection,
    5127: SourceSend,
    5128: SourceCancelled,
    5130: DragEnter,
    5131: DragMotion,
    5132: DragLeave,
    5133: DragDrop,
    5135: OfferAction,
    5137: SourceTarget,
    5138: SourceAction,
    5139: SourceDropped,
    5140: SourceFinished,
    5376: LeaseDevice,
    5377: LeaseDeviceRemoved,
    5379: LeaseDrmFd,
    5380: LeaseConnector,
    5381: LeaseConnectorWithdrawn,
    5382: LeaseDeviceDone,
    5384: LeaseDeviceReleased,
    5387: LeaseFd,
    5388: LeaseFinished,
    5633: Captured,
    5636: WatchedSelection,
}
