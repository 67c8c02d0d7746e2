// Frame intervals are in units of 100 ns: a list, or a range. A profile may add:
//   delayMs                 how long each request takes
//   broken, refusesWrites   the name of a control that fails, or that fails its writes
//   forgetsOnStream         a stream's start resets the brightness
//   limits                  another minimum, maximum, step and default for some controls
//   startsWith              the values that some controls have at power-up, in place of their defaults
//   rounds                  for some controls, a list of values, of which the camera stores the nearest
//   needsAutomaticFirst     a manual exposure has no effect until an automatic mode has been written
//   refusesStarts           that many stream starts fail
//   jpegSize                the width and height of its JPEGs, whatever was agreed
//   repeats                 it lists each size and each interval twice
//   travelMs                adds zoom, speeds, and a pan and tilt motor that takes this long
//   stopsAt                 the head goes no further than this
//   focusMs                 the lens answers "not ready" for this long after a move
//   dim                     half the rate, under any automatic exposure
//   exposes                 a longer manual exposure gives a brighter picture
//   meters                  the exposure changes by itself while it is automatic
//   cutFirst, cutEvery      that many JPEGs at each start, or every nth, stop after a quarter
//   endless                 its JPEGs have no end marker
//   glareFrames             each stream starts too bright, and takes this many frames to recover
//   stallAfter, stalls      the first stream, or the first `stalls`, stop after this many frames
//   trigger                 a file: one frame is sent each time that it is created, if the camera is streaming
//   levels                  a Y16 picture of these two values, with the second in the middle third
//   usb                     another "VENDOR:PRODUCT"
//   unit                    an extension unit: its `guid`, and its `selectors` with their bytes in hexadecimal.
//                           With `status`, every read gives that; with `isBroken`, every request fails
//   log                     a file that records each write and stream start that reaches the camera

export const DESK = {
  name: "Desk Cam",
  serial: "A0001",
  formats: {
    YUYV: {
      "320x240": [333333, 416666, 666666, 1333333, 2000000],
      "640x480": [333333, 666666, 1333333],
      "1920x1080": [2000000],
    },
    MJPG: {
      "640x480": [166666, 333333, 333667, 666666],
      "1280x720": [166666, 333333, 333667, 1333333],
      "1920x1080": [333333, 416666, 666666],
    },
  },
};

export const RANGE = {
  name: "Range Cam",
  formats: {
    GREY: { "320x240": { min: 166666, max: 10000000, step: 166666 } },
    "Y16 ": { "160x120": [1111111] },
    NV12: { "320x240": { min: 333333, max: 2000000, step: 1 } },
  },
};
