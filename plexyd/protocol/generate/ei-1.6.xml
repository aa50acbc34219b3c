<!-- The names and types that libei 1.6 adds, for use with an ei.xml that lacks them. -->
<protocol name="ei">
  <interface name="ei_seat" version="2">
    <request name="request_device" since="2"><arg name="capabilities" type="uint64"/></request>
  </interface>
  <interface name="ei_device" version="3">
    <request name="ready" since="3"/>
  </interface>
  <interface name="ei_touchscreen" version="2">
    <request name="cancel" since="2"><arg name="touchid" type="uint32"/></request>
    <event name="cancel" since="2"><arg name="touchid" type="uint32"/></event>
  </interface>
  <interface name="ei_text" version="1">
    <request name="release"/>
    <request name="keysym"><arg name="keysym" type="uint32"/><arg name="state" type="uint32"/></request>
    <request name="utf8"><arg name="text" type="string"/></request>
    <event name="destroyed" type="destructor"><arg name="serial" type="uint32"/></event>
    <event name="keysym"><arg name="keysym" type="uint32"/><arg name="state" type="uint32"/></event>
    <event name="utf8"><arg name="text" type="string"/></event>
  </interface>
</protocol>
