/** The same four settings, in each of the other tools' layouts. */
export const SETTINGS_FILES = {
  listing: `
User Controls

                     brightness 0x00980900 (int)    : min=0 max=255 step=1 default=128 value=90 flags=slider
           power_line_frequency 0x00980918 (menu)   : min=0 max=2 default=2 value=1 (50 Hz)
\t\t\t\t0: Disabled
\t\t\t\t1: 50 Hz

Camera Controls

                  auto_exposure 0x009a0901 (menu)   : min=0 max=3 default=3 value=1 (Manual Mode)
         exposure_time_absolute 0x009a0902 (int)    : min=3 max=2047 step=1 default=250 value=321
`,
  "old listing": `pi@printer:~ $ v4l2-ctl -l
brightness (int)    : min=0 max=255 step=1 default=-8193 value=90
power_line_frequency (menu)   : min=0 max=2 default=2 value=1
exposure_auto (menu)   : min=0 max=3 default=0 value=1
exposure_absolute (int)    : min=3 max=2047 step=1 default=250 value=321
pi@printer:~ $ `,
  guvcview: `#V4L2/CTRL/0.0.2
APP{"guvcview 2.0.8"}
# control data
#Brightness
ID{0x00980900};CHK{0:255:1:128}=VAL{90}
#Power Line Frequency
ID{0x00980918};CHK{0:2:1:2}=VAL{1}
#Exposure, Auto
ID{0x009a0901};CHK{0:3:1:3}=VAL{1}
#Exposure (Absolute)
ID{0x009a0902};CHK{3:2047:1:250}=VAL{321}
`,
  v4l2ctrl: `9963776:                     Brightness:90
9963800:           Power Line Frequency:1
10094849:                 Exposure, Auto:1
10094850:            Exposure (Absolute):321
`,
  cameractrls: `[preset_2]
exposure_time_absolute = 321
auto_exposure = manual_mode
power_line_frequency = 50_hz
brightness = 90
`,
  pairs: "brightness=90,power_line_frequency=1, exposure_auto=1 exposure_absolute=321",
  crowsnest: `[crowsnest]
log_level: verbose
[cam 1]
mode: ustreamer   # or another
#v4l2ctl: brightness=1
v4l2ctl: brightness=90,power_line_frequency=1,auto_exposure=1,exposure_time_absolute=321  # see the log
`,
  script: `#!/bin/sh
v4l2-ctl -d /dev/video0 -c brightness=90 --set-ctrl=power_line_frequency=1
sudo v4l2-ctl --set-ctrl "auto_exposure=1,exposure_time_absolute=321"
`,
  "values of -C":
    "brightness: 90\npower_line_frequency: 1\nauto_exposure: 1 (Manual Mode)\nexposure_time_absolute: 321\n",
};
