/** v4l2-ctl's key for each field of v4l2_bt_timings. */
export const TIMING_KEYS = {
  width: "width",
  height: "height",
  interlaced: "interlaced",
  polarities: "polarities",
  pixelclock: "pixelclock",
  hfp: "hfrontporch",
  hs: "hsync",
  hbp: "hbackporch",
  vfp: "vfrontporch",
  vs: "vsync",
  vbp: "vbackporch",
  il_vfp: "il_vfrontporch",
  il_vs: "il_vsync",
  il_vbp: "il_vbackporch",
};
