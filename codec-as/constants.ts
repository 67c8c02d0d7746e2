// Each key is the end of a name in the kernel's headers; the comment gives its start.

/** V4L2_BUF_TYPE_ */
export const BufType = { VIDEO_CAPTURE: 1, VIDEO_OUTPUT: 2, VIDEO_CAPTURE_MPLANE: 9, VIDEO_OUTPUT_MPLANE: 10 } as const;

/** V4L2_CAP_. TIMEPERFRAME belongs to the streaming parameters, the rest to v4l2_capability. */
export const Cap = {
  VIDEO_CAPTURE: 0x1,
  VIDEO_OUTPUT: 0x2,
  VIDEO_CAPTURE_MPLANE: 0x1000,
  VIDEO_OUTPUT_MPLANE: 0x2000,
  VIDEO_M2M_MPLANE: 0x4000,
  VIDEO_M2M: 0x8000,
  EXT_PIX_FORMAT: 0x20_0000,
  META_CAPTURE: 0x80_0000,
  READWRITE: 0x100_0000,
  STREAMING: 0x400_0000,
  META_OUTPUT: 0x800_0000,
  IO_MC: 0x2000_0000,
  DEVICE_CAPS: 0x8000_0000,
  TIMEPERFRAME: 0x1000,
} as const;

/** V4L2_MODE_ */
export const Mode = { HIGHQUALITY: 1 } as const;

/** V4L2_FRMSIZE_TYPE_ and V4L2_FRMIVAL_TYPE_ */
export const RangeType = { DISCRETE: 1, CONTINUOUS: 2, STEPWISE: 3 } as const;

/** V4L2_FMT_FLAG_ */
export const FmtFlag = { COMPRESSED: 1, EMULATED: 2 } as const;

/** V4L2_PIX_FMT_ */
export const PixFmt = { PRIV_MAGIC: 0xfeed_cafe } as const;

/** V4L2_SEL_TGT_ */
export const SelTarget = {
  CROP: 0,
  CROP_DEFAULT: 1,
  CROP_BOUNDS: 2,
  NATIVE_SIZE: 3,
  COMPOSE: 0x100,
  COMPOSE_DEFAULT: 0x101,
  COMPOSE_BOUNDS: 0x102,
  COMPOSE_PADDED: 0x103,
} as const;

/** V4L2_SEL_FLAG_ */
export const SelFlag = { GE: 1, LE: 2, KEEP_CONFIG: 4 } as const;

/** V4L2_IN_CAP_ and V4L2_OUT_CAP_ */
export const PortCap = { DV_TIMINGS: 2, STD: 4 } as const;

/** V4L2_IN_ST_ */
export const InputStatus = {
  NO_POWER: 0x1,
  NO_SIGNAL: 0x2,
  NO_COLOR: 0x4,
  HFLIP: 0x10,
  VFLIP: 0x20,
  NO_H_LOCK: 0x100,
  COLOR_KILL: 0x200,
  NO_V_LOCK: 0x400,
  NO_STD_LOCK: 0x800,
  NO_SYNC: 0x1_0000,
  NO_EQU: 0x2_0000,
  NO_CARRIER: 0x4_0000,
  MACROVISION: 0x100_0000,
  NO_ACCESS: 0x200_0000,
  VTR: 0x400_0000,
} as const;

/** V4L2_DV_FL_ */
export const DvFlag = { CAN_REDUCE_FPS: 2, REDUCED_FPS: 4 } as const;

/** V4L2_CTRL_TYPE_ */
export const CtrlType = {
  INTEGER: 1,
  BOOLEAN: 2,
  MENU: 3,
  BUTTON: 4,
  INTEGER64: 5,
  CTRL_CLASS: 6,
  STRING: 7,
  BITMASK: 8,
  INTEGER_MENU: 9,
  U8: 0x100,
  U16: 0x101,
  U32: 0x102,
  AREA: 0x106,
} as const;

/** V4L2_CTRL_FLAG_ */
export const CtrlFlag = {
  DISABLED: 0x1,
  GRABBED: 0x2,
  READ_ONLY: 0x4,
  UPDATE: 0x8,
  INACTIVE: 0x10,
  SLIDER: 0x20,
  WRITE_ONLY: 0x40,
  VOLATILE: 0x80,
  HAS_PAYLOAD: 0x100,
  EXECUTE_ON_WRITE: 0x200,
  MODIFY_LAYOUT: 0x400,
  DYNAMIC_ARRAY: 0x800,
  NEXT_COMPOUND: 0x4000_0000,
  NEXT_CTRL: 0x8000_0000,
} as const;

/** V4L2_CTRL_WHICH_ */
export const CtrlWhich = { CUR_VAL: 0, DEF_VAL: 0xf00_0000 } as const;

/** V4L2_CID_ */
export const Cid = {
  BRIGHTNESS: 0x98_0900,
  CONTRAST: 0x98_0901,
  SATURATION: 0x98_0902,
  HUE: 0x98_0903,
  AUTO_WHITE_BALANCE: 0x98_090c,
  RED_BALANCE: 0x98_090e,
  BLUE_BALANCE: 0x98_090f,
  GAMMA: 0x98_0910,
  EXPOSURE: 0x98_0911,
  AUTOGAIN: 0x98_0912,
  GAIN: 0x98_0913,
  HFLIP: 0x98_0914,
  VFLIP: 0x98_0915,
  POWER_LINE_FREQUENCY: 0x98_0918,
  HUE_AUTO: 0x98_0919,
  WHITE_BALANCE_TEMPERATURE: 0x98_091a,
  SHARPNESS: 0x98_091b,
  BACKLIGHT_COMPENSATION: 0x98_091c,
  CHROMA_AGC: 0x98_091d,
  AUTOBRIGHTNESS: 0x98_0920,
  ROTATE: 0x98_0922,
  CHROMA_GAIN: 0x98_0924,
  MPEG_VIDEO_BITRATE: 0x99_09cf,
  EXPOSURE_AUTO: 0x9a_0901,
  EXPOSURE_ABSOLUTE: 0x9a_0902,
  EXPOSURE_AUTO_PRIORITY: 0x9a_0903,
  PAN_RELATIVE: 0x9a_0904,
  TILT_RELATIVE: 0x9a_0905,
  PAN_RESET: 0x9a_0906,
  TILT_RESET: 0x9a_0907,
  PAN_ABSOLUTE: 0x9a_0908,
  TILT_ABSOLUTE: 0x9a_0909,
  FOCUS_ABSOLUTE: 0x9a_090a,
  FOCUS_RELATIVE: 0x9a_090b,
  FOCUS_AUTO: 0x9a_090c,
  ZOOM_ABSOLUTE: 0x9a_090d,
  ZOOM_RELATIVE: 0x9a_090e,
  ZOOM_CONTINUOUS: 0x9a_090f,
  IRIS_ABSOLUTE: 0x9a_0911,
  IRIS_RELATIVE: 0x9a_0912,
  AUTO_EXPOSURE_BIAS: 0x9a_0913,
  AUTO_N_PRESET_WHITE_BALANCE: 0x9a_0914,
  WIDE_DYNAMIC_RANGE: 0x9a_0915,
  ISO_SENSITIVITY: 0x9a_0917,
  ISO_SENSITIVITY_AUTO: 0x9a_0918,
  AUTO_FOCUS_START: 0x9a_091c,
  AUTO_FOCUS_STOP: 0x9a_091d,
  AUTO_FOCUS_RANGE: 0x9a_091f,
  PAN_SPEED: 0x9a_0920,
  TILT_SPEED: 0x9a_0921,
  CAMERA_SENSOR_ROTATION: 0x9a_0923,
  FLASH_TIMEOUT: 0x9c_0906,
  FLASH_INTENSITY: 0x9c_0907,
  FLASH_TORCH_INTENSITY: 0x9c_0908,
  VBLANK: 0x9e_0901,
  HBLANK: 0x9e_0902,
  ANALOGUE_GAIN: 0x9e_0903,
  LINK_FREQ: 0x9f_0901,
  PIXEL_RATE: 0x9f_0902,
  DIGITAL_GAIN: 0x9f_0905,
} as const;

/** V4L2_EXPOSURE_ */
export const Exposure = { AUTO: 0, MANUAL: 1, SHUTTER_PRIORITY: 2, APERTURE_PRIORITY: 3 } as const;

/** V4L2_PRIORITY_ */
export const Priority = { DEFAULT: 2 } as const;

/** V4L2_EVENT_ */
export const EventType = { CTRL: 3, SOURCE_CHANGE: 5 } as const;

/** V4L2_MEMORY_ */
export const Memory = { MMAP: 1 } as const;

/** V4L2_BUF_FLAG_ */
export const BufFlag = { ERROR: 0x40 } as const;

/** V4L2_COLORSPACE_ */
export const Colorspace = { SMPTE240M: 2, REC709: 3, JPEG: 7, BT2020: 10, RAW: 11, DCI_P3: 12 } as const;

/** V4L2_YCBCR_ENC_ */
export const YcbcrEnc = { DEFAULT: 0, 709: 2, XV709: 4, BT2020: 6, BT2020_CONST_LUM: 7, SMPTE240M: 8 } as const;

/** V4L2_QUANTIZATION_ */
export const Quantization = { DEFAULT: 0, FULL_RANGE: 1, LIM_RANGE: 2 } as const;

/** V4L2_FIELD_ */
export const Field = { NONE: 1, TOP: 2, BOTTOM: 3, SEQ_TB: 5, SEQ_BT: 6, ALTERNATE: 7 } as const;

/** V4L2_SUBDEV_FORMAT_ */
export const Which = { TRY: 0, ACTIVE: 1 } as const;

/** MEDIA_ENT_F_ */
export const EntityFunction = {
  IO_V4L: 0x1_0001,
  CAM_SENSOR: 0x2_0001,
  LENS: 0x2_0003,
  PROC_VIDEO_COMPOSER: 0x4001,
  PROC_VIDEO_ISP: 0x4009,
  VID_MUX: 0x5001,
  VID_IF_BRIDGE: 0x5002,
  DV_DECODER: 0x6001,
} as const;

/** MEDIA_LNK_FL_ */
export const LinkFlag = {
  ENABLED: 1,
  IMMUTABLE: 2,
  INTERFACE_LINK: 0x1000_0000,
  ANCILLARY_LINK: 0x2000_0000,
  LINK_TYPE: 0xf000_0000,
} as const;

/** UVC_ */
export const UvcQuery = { SET_CUR: 1, GET_CUR: 0x81, GET_LEN: 0x85 } as const;
