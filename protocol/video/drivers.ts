import type { DeviceInfo } from "../model/device.ts";

/** Driver behaviour that no ioctl reveals. */
export interface DriverTraits {
  /** EBUSY from a control is the camera's "not ready". Streaming locks no control. */
  busyMeansNotReady?: boolean;
  /** A menu's entries stay the same for as long as the device is plugged in. */
  hasFixedMenus?: boolean;
  /** It passes queries on to the extension units of a USB camera. */
  hasExtensionUnits?: boolean;
  /** S_PARM succeeds and changes nothing. The rate is a control. */
  hasRateControl?: boolean;
  /** Grey formats use the full range, although the driver reports the default quantization, which means limited. */
  isGreyFull?: boolean;
  /** It works from memory to memory through separate nodes. Its media graph says so too, but may be out of reach. */
  isImageProcessor?: boolean;
  /** S_PARM takes any rate, though the TIMEPERFRAME flag is clear and only the present rate is listed. */
  takesAnyRate?: boolean;
  /**
   * The device is an output or a camera depending on whether it has a producer, and answers on both queues either way.
   * It keeps the last producer's format for as long as anyone has it open.
   */
  changesRole?: boolean;
}

const TRAITS = new Map<string, DriverTraits>([
  // uvc_query_ctrl gives the camera's error 1 as EBUSY. Menus come from the driver's table and from limits that it
  // caches.
  ["uvcvideo", { busyMeansNotReady: true, hasFixedMenus: true, hasExtensionUnits: true }],
  ["vivid", { isGreyFull: true }],
  ["bcm2835-isp", { isImageProcessor: true }],
  ["pispbe", { isImageProcessor: true }],
  ["tegra-video", { hasRateControl: true }],
  ["v4l2 loopback", { takesAnyRate: true, changesRole: true }],
]);

export const traitsOf = ({ driver }: Pick<DeviceInfo, "driver">): DriverTraits => TRAITS.get(driver) ?? {};
