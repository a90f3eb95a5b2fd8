<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="image/x-hcimg">
    <comment>hcimg archive</comment>
    <generic-icon name="image-x-generic"/>
    <glob pattern="*.hci"/>
    <magic priority="50">
      <match type="string" offset="0" value="\x89HCI"/>
    </magic>
  </mime-type>
</mime-info>
