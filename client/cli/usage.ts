export const USAGE = `Usage: v4l2-remote [--url URL] [--token TOKEN] [-d DEVICE] FLAGS...

Configures a camera on another machine, with v4l2-ctl's flags. Sets run first, as one step, then gets, then lists.

  --url URL                    the agent, or the link that it prints (V4L2_REMOTE_URL; default: this machine's)
  --token TOKEN                (V4L2_REMOTE_TOKEN; default: that of this machine's agent, if you may read it)
  -d, --device DEVICE          a number, a path, an id, a label or bus info (default /dev/video0)
  --each A,B,C   --each all    do the same to each camera; put {camera} in the names of output files
  --json                       print JSON
  --strict                     fail, and restore, if the driver adjusts anything
  --wait                       go on only once pan, tilt, zoom and focus have arrived
  -k, --concise                one line for each standard and timing
  --silent                     say nothing of failures and adjustments
  --verbose   -w, --wrapper    accepted, and change nothing

  --list-devices   -D, --info   --all   --get-priority   --sleep SECONDS   --version   -h, --help

Frame rate                     30, 29.97 or 30000/1001
  -P, --get-parm   -p, --set-parm FPS   --get-output-parm   --set-output-parm FPS

Formats                        FORMAT is width=W,height=H,pixelformat=MJPG, or 1280x720,mjpeg
  -V, --get-fmt-video   -v, --set-fmt-video FORMAT   --try-fmt-video FORMAT
  -X, --get-fmt-video-out   -x, --set-fmt-video-out FORMAT   --try-fmt-video-out FORMAT
  --list-formats[-out][-ext]   --list-framesizes FOURCC   --list-frameintervals FORMAT   --list-fields[-out]

Cropping                       AREA is left=L,top=T,width=W,height=H; each flag has an -output twin
  --get-cropcap   --get-crop   --set-crop AREA
  --get-selection target=TARGET   --set-selection target=TARGET,AREA[,flags=le|ge|keep-config]

Inputs and signals             by number or by name
  -n, --list-inputs    -I, --get-input    -i, --set-input INPUT
  -N, --list-outputs   -O, --get-output   -o, --set-output OUTPUT
  --list-standards   -S, --get-standard   -s, --set-standard STANDARD   --get-detected-standard
  --list-dv-timings   --get-dv-timings   --query-dv-timings   --set-dv-bt-timings index=N|query|1280x720p60|FIELDS
  --get-dv-timings-cap
  --follow-signal on|off       whether the agent's own stream takes on the timings of the signal

EDID                           PAD is an input's number; files are on this machine, in hexadecimal or raw
  --set-edid pad=PAD,type=hdmi|list|TYPE[,MODIFIERS]   --show-edid type=TYPE[,MODIFIERS]
  --set-edid pad=PAD,file=FILE [--fix-edid-checksums]   --clear-edid [PAD]   --info-edid [PAD]
  --get-edid [pad=PAD,startblock=N,blocks=N,format=hex|raw|carray,file=FILE]

Controls                       old and new names, ids, menu labels, on and off
  -l, --list-ctrls   -L, --list-ctrls-menus   -C, --get-ctrl NAME,...   -c, --set-ctrl NAME=VALUE,...

Sub-devices                    with -d /dev/v4l-subdevN; each takes pad=PAD, and the controls' flags work too
  --get-subdev-fmt [PAD]   --set-subdev-fmt width=W,height=H,code=CODE   --try-subdev-fmt ...
  --get-subdev-selection target=TARGET   --set-subdev-selection target=TARGET,AREA   --try-subdev-selection ...
  --get-subdev-fps [PAD]   --set-subdev-fps fps=FPS
  --list-subdev-mbus-codes [PAD]   --list-subdev-framesizes code=CODE   --list-subdev-frameintervals code=CODE,WxH

Profiles
  --list-profiles   --save-profile NAME   --apply-profile NAME   --delete-profile NAME
  --default-profile NAME   --no-default-profile   --export-profile NAME
  --import-profile FILE        JSON, a shell script, a v4l2-ctl listing, or another camera tool's file
    --profile-name NAME   --replace

Pictures and changes
  --measure [SECONDS]          stream, and report the rate that really arrives
  --snapshot FILE              save a JPEG, once the picture has settled; - is standard output
    --width PIXELS             halve the picture as long as it stays this wide; MJPEG needs --quality for that
    --quality 1..100|auto      compress it again; with --mjpeg, auto follows the link's speed
    --rotate 90|180|270        turn it clockwise
    --mirror                   swap left and right
    --skip FRAMES              drop this many first, and do not wait
    --keep SECONDS             leave the stream running for the next snapshot
  --mjpeg FILE                 save one JPEG after another; takes the first four, --fps and --stream-count
  --stream-mmap                take the driver's own frames, until interrupted
    --stream-to FILE   --stream-count FRAMES   --stream-skip FRAMES   --fps FPS
  --watch                      print changes until interrupted

A shared lab                   TIME is 90s, 10m, 2h or 7d
  --create-token NAME          print a token and a link, once; -d or --each limits it to those cameras
    --role view|control   --for TIME
  --list-tokens   --revoke-token NAME
  --reserve [TIME]             keep others from changing the camera (default 10m); with the main token, only
                               while the command runs
  --release   --force-release  end your own reservation, or with the main token anyone's
  --history                    the last 200 changes, and who made them
  --rename LABEL               give the camera a name that -d accepts; "" removes it

Many hosts                     with --url nats://USER:PASSWORD@HOST:4222
  --list-hosts   --host-name NAME
  --hosts PATTERN [--cameras PATTERN]   make the changes on every camera that matches; * and ? are wildcards
  --nats-creds FILE   --nats-ca FILE   --nats-cert FILE   --nats-key FILE
`;
