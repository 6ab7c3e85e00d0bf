<?xml version="1.0" encoding="UTF-8"?>
<!-- It binds no key or button. A binding would hold a click back, and let later keys overtake it. -->
<openbox_config xmlns="http://openbox.org/3.4/rc">
  <focus>
    <focusNew>yes</focusNew>
    <followMouse>no</followMouse>
  </focus>
  <keyboard/>
  <mouse/>
  <applications>
    <application class="*">
      <focus>yes</focus>
    </application>
  </applications>
</openbox_config>
