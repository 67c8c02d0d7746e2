/**
 * The client library, for browsers and Node.
 * @module v4l2-remote
 */

export { type ErrorCode, V4l2Error } from "../protocol/errors.ts";
export type * from "../protocol/types.ts";
export type { Camera, GrantedControl, QueueOption } from "./camera.ts";
export { connect } from "./connect.ts";
export type { FrameOptions, MeasureOptions, PictureOptions, SnapshotOptions } from "./frames.ts";
export type { ConnectOptions, Host, HostStatus } from "./host.ts";
export type { CameraProfiles } from "./profiles.ts";
export type { RawFrameOptions } from "./raw-frames.ts";
export type { HostTokens, TokenOptions } from "./tokens.ts";
