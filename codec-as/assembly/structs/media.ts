import { Direction, ioctl, packed, struct } from "../declare";
import { text, U64 } from "../type";

packed("media_v2_entity").u32("id").field("name", text(64)).u32("function flags").reserved(20);

const devnode = packed("media_v2_intf_devnode").u32("major minor");

packed("media_v2_interface").u32("id intf_type flags").reserved(36).field("devnode", devnode).reserved(56);
packed("media_v2_pad").u32("id entity_id flags index").reserved(16);
packed("media_v2_link").u32("id source_id sink_id flags").reserved(24);

// Its addresses have 64 bits on every ABI.
const topology = packed("media_v2_topology")
  .field("topology_version", U64)
  .u32("num_entities")
  .reserved(4)
  .field("ptr_entities", U64)
  .u32("num_interfaces")
  .reserved(4)
  .field("ptr_interfaces", U64)
  .u32("num_pads")
  .reserved(4)
  .field("ptr_pads", U64)
  .u32("num_links")
  .reserved(4)
  .field("ptr_links", U64);

const pad = struct("media_pad_desc").u32("entity").u16("index").u32("flags").reserved(8);
const link = struct("media_link_desc").field("source sink", pad).u32("flags").reserved(8);

const info = struct("media_device_info")
  .field("driver", text(16))
  .field("model", text(32))
  .field("serial", text(40))
  .field("bus_info", text(32))
  .u32("media_version hw_revision driver_version")
  .reserved(124);

ioctl("MEDIA_IOC_DEVICE_INFO", Direction.Both, 0, info, "|");
ioctl("MEDIA_IOC_SETUP_LINK", Direction.Both, 3, link, "|");
ioctl("MEDIA_IOC_G_TOPOLOGY", Direction.Both, 4, topology, "|");
