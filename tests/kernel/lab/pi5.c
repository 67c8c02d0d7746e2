// SPDX-License-Identifier: MIT
/*
 * A model of the Raspberry Pi 5's receiver, rp1-cfe, on the kernel's own media core: its graph, its pads' defaults and its
 * rule for starting. One node, the first behind the sensor, delivers grey frames, and dmesg says why a start fails or waits.
 * Needs Linux 6.12. For throwaway guests only: it cannot be unloaded, and a failed start undoes nothing.
 *
 * It is built once for each board, so that one guest can have them all. The module's name chooses the board:
 *   pi5_model     a built-in sensor that is like Camera Module 3
 *   pi5_imx219    the kernel's own driver, which must be loaded too
 *   pi5_tc358743  the kernel's own driver for the HDMI bridge, likewise
 *   ipu6_model    Intel IPU6's 32 nodes, without its routing, and the built-in sensor
 *   isp_none      an image processor that works from memory to memory, as bcm2835-isp and pispbe do
 */
#include <linux/clk-provider.h>
#include <linux/clkdev.h>
#include <linux/i2c.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/unaligned.h>
#include <media/i2c/tc358743.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-v4l2.h>
#include <media/videobuf2-vmalloc.h>

#include "tc358743_regs.h"

#define TRY(call) do { int failure = (call); if (failure) return failure; } while (0)
#define FIXED_LINK (MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE)
#define VIDEO_OR_META (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_META_CAPTURE)
#define SENSOR_DATA 0x7002 /* The bus code of embedded data in Raspberry Pi's kernel. */

static bool is_ipu6, is_isp, is_hdmi;
static struct media_device media;
static struct v4l2_device v4l2 = { .mdev = &media };
static struct v4l2_subdev *sensor;

/* The I2C bus. Its one chip is plain memory, but for the HDMI bridge's interrupt flags, which a write clears. */

static u8 registers[0x10000];

static void write_register(u16 at, u8 value)
{
	bool is_flag = at == INTSTATUS || at == INTSTATUS + 1 || (at >= SYS_INT && at <= KEY_INT);

	registers[at] = is_hdmi && is_flag ? registers[at] & ~value : value;
}

static int transfer(struct i2c_adapter *bus, struct i2c_msg *messages, int count)
{
	static u16 at;

	for (struct i2c_msg *m = messages; m < messages + count; m++) {
		for (int i = 0; i < m->len; i++) {
			if (m->flags & I2C_M_RD)
				m->buf[i] = registers[at++];
			else if (i < 2)
				at = at << 8 | m->buf[i];
			else
				write_register(at++, m->buf[i]);
		}
	}
	return count;
}

static u32 abilities(struct i2c_adapter *bus)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = { .master_xfer = transfer, .functionality = abilities };
static struct i2c_adapter bus = { .owner = THIS_MODULE, .name = KBUILD_MODNAME, .algo = &algorithm };

/* The HDMI source. It sends 60 frames a second, with or without an EDID. */

#define HDMI_FPS 60

static const struct hdmi_signal {
	const char *name;
	u16 width, height, total_width, total_height;
} signals[] = {
	{ "1280x720", 1280, 720, 1650, 750 },
	{ "1920x1080", 1920, 1080, 2200, 1125 },
	{ "640x480", 640, 480, 800, 525 },
	{ "none" },
}, *signal = signals;

static void show_signal_to_bridge(void)
{
	registers[SYS_STATUS] = MASK_S_DDC5V | (signal->width ? MASK_S_TMDS | MASK_S_HDMI | MASK_S_SYNC : 0);
	put_unaligned_le16(signal->width, &registers[DE_WIDTH_H_LO]);
	put_unaligned_le16(signal->height, &registers[DE_WIDTH_V_LO]);
	put_unaligned_le16(signal->total_width, &registers[H_SIZE_LO]);
	put_unaligned_le16(signal->total_height * 2, &registers[V_SIZE_LO]);
	put_unaligned_le16(DIV_ROUND_CLOSEST(10000, HDMI_FPS), &registers[FV_CNT_LO]);
}

static int change_signal(const char *value, const struct kernel_param *unused)
{
	const struct hdmi_signal *wanted = signals;

	while (!sysfs_streq(value, wanted->name))
		if (++wanted == signals + ARRAY_SIZE(signals))
			return -EINVAL;
	if (wanted == signal)
		return 0;
	signal = wanted;
	if (!is_hdmi)
		return 0;

	/* The driver polls these flags once a second, and then sends its source-change event. */
	i2c_lock_bus(&bus, I2C_LOCK_SEGMENT);
	show_signal_to_bridge();
	registers[MISC_INT] |= MASK_I_SYNC_CHG;
	registers[HDMI_INT0] |= MASK_I_MISC;
	registers[INTSTATUS + 1] |= MASK_HDMI_INT >> 8;
	i2c_unlock_bus(&bus, I2C_LOCK_SEGMENT);
	return 0;
}

static int read_signal(char *text, const struct kernel_param *unused)
{
	return sysfs_emit(text, "%s\n", signal->name);
}

static const struct kernel_param_ops signal_ops = { .set = change_signal, .get = read_signal };
module_param_cb(signal, &signal_ops, NULL, 0644);
MODULE_PARM_DESC(signal, "what reaches tc358743: 1280x720, 1920x1080, 640x480 or none");

/* The driver turns the output off when the signal changes, and only a new start of the stream turns it on. */
static bool bridge_sends(void)
{
	struct v4l2_dv_timings set;

	return (registers[CONFCTL] & MASK_VBUFEN) && !v4l2_subdev_call(sensor, pad, g_dv_timings, 0, &set) &&
	       set.bt.width == signal->width && set.bt.height == signal->height;
}

/* The built-in sensor. Like Camera Module 3, it has a second pad, for embedded data, and wide dynamic range
 * leaves it one size, with a lower top rate. */

#define MODEL_PIXEL_RATE 60000000
#define MODEL_LINE 2000
#define MODEL_LINES 1000 /* 30 frames a second */
#define MODEL_MIN_VBLANK 40
#define MODEL_WIDE_MIN_VBLANK 568 /* 30 frames a second */
#define MODEL_EXPOSURE_MARGIN 8

static const struct v4l2_area model_sizes[] = { { 1536, 864 }, { 1152, 648 }, { 768, 432 } };
static const struct v4l2_mbus_framefmt model_embedded = { 28800, 1, SENSOR_DATA, V4L2_FIELD_NONE };

static struct {
	struct v4l2_subdev sd;
	struct media_pad pads[2];
	struct v4l2_ctrl_handler controls;
	struct v4l2_ctrl *hblank, *vblank, *exposure, *wide;
	const struct v4l2_area *size;
} model = { .size = model_sizes };

static struct v4l2_mbus_framefmt raw_format(u32 width, u32 height)
{
	return (struct v4l2_mbus_framefmt){ width, height, MEDIA_BUS_FMT_SRGGB10_1X10, V4L2_FIELD_NONE, V4L2_COLORSPACE_RAW };
}

static int model_fit_exposure(void)
{
	int longest = model.size->height + model.vblank->val - MODEL_EXPOSURE_MARGIN;

	return __v4l2_ctrl_modify_range(model.exposure, 1, longest, 1, model.exposure->default_value);
}

/* With wide dynamic range, only the last size is left. */
static int model_first_size(void)
{
	return model.wide->val ? ARRAY_SIZE(model_sizes) - 1 : 0;
}

/* As on real sensors, entering a mode resets the blanking. */
static int model_enter(const struct v4l2_area *size)
{
	int hblank = MODEL_LINE - size->width, vblank = MODEL_LINES - size->height;
	int least = model.wide->val ? MODEL_WIDE_MIN_VBLANK : MODEL_MIN_VBLANK;

	model.size = size;
	*v4l2_subdev_state_get_format(v4l2_subdev_get_locked_active_state(&model.sd), 0) = raw_format(size->width, size->height);
	TRY(__v4l2_ctrl_modify_range(model.hblank, hblank, hblank, 1, hblank));
	TRY(__v4l2_ctrl_modify_range(model.vblank, least, 0xffff - size->height, 1, vblank));
	TRY(__v4l2_ctrl_s_ctrl(model.vblank, vblank));
	return model_fit_exposure();
}

static int model_set_control(struct v4l2_ctrl *control)
{
	if (control == model.wide)
		return model_enter(control->val ? &model_sizes[model_first_size()] : model.size);
	return control == model.vblank ? model_fit_exposure() : 0;
}

static int model_init_state(struct v4l2_subdev *sd, struct v4l2_subdev_state *state)
{
	*v4l2_subdev_state_get_format(state, 0) = raw_format(model_sizes->width, model_sizes->height);
	*v4l2_subdev_state_get_format(state, 1) = model_embedded;
	return 0;
}

static int model_enum_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state, struct v4l2_subdev_mbus_code_enum *e)
{
	if (e->index)
		return -EINVAL;
	e->code = v4l2_subdev_state_get_format(state, e->pad)->code;
	return 0;
}

static int model_enum_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state, struct v4l2_subdev_frame_size_enum *e)
{
	u32 index = e->index + (e->pad ? 0 : model_first_size());

	if (index >= (e->pad ? 1 : ARRAY_SIZE(model_sizes)) || e->code != v4l2_subdev_state_get_format(state, e->pad)->code)
		return -EINVAL;
	e->min_width = e->max_width = e->pad ? model_embedded.width : model_sizes[index].width;
	e->min_height = e->max_height = e->pad ? model_embedded.height : model_sizes[index].height;
	return 0;
}

static int model_set_format(struct v4l2_subdev *sd, struct v4l2_subdev_state *state, struct v4l2_subdev_format *f)
{
	const struct v4l2_area *sizes = model_sizes + model_first_size();
	const struct v4l2_area *size = v4l2_find_nearest_size(sizes, ARRAY_SIZE(model_sizes) - model_first_size(), width, height,
							      f->format.width, f->format.height);

	if (f->pad)
		return v4l2_subdev_get_fmt(sd, state, f);
	f->format = raw_format(size->width, size->height);
	*v4l2_subdev_state_get_format(state, 0) = f->format;
	return f->which == V4L2_SUBDEV_FORMAT_TRY ? 0 : model_enter(size);
}

static int model_stream(struct v4l2_subdev *sd, int on)
{
	v4l2_ctrl_grab(model.wide, on);
	return 0;
}

static const struct v4l2_ctrl_ops model_control_ops = { .s_ctrl = model_set_control };
static const struct v4l2_subdev_internal_ops model_internal_ops = { .init_state = model_init_state };
static const struct v4l2_subdev_core_ops model_core_ops = {
	.subscribe_event = v4l2_ctrl_subdev_subscribe_event,
	.unsubscribe_event = v4l2_event_subdev_unsubscribe,
};
static const struct v4l2_subdev_video_ops model_video_ops = { .s_stream = model_stream };
static const struct v4l2_subdev_pad_ops model_pad_ops = {
	.enum_mbus_code = model_enum_code,
	.enum_frame_size = model_enum_size,
	.get_fmt = v4l2_subdev_get_fmt,
	.set_fmt = model_set_format,
};
static const struct v4l2_subdev_ops model_ops = { .core = &model_core_ops, .video = &model_video_ops, .pad = &model_pad_ops };

static struct v4l2_ctrl *model_add_control(u32 id, s64 min, s64 max, s64 value)
{
	return v4l2_ctrl_new_std(&model.controls, &model_control_ops, id, min, max, 1, value);
}

static int add_model(void)
{
	int hblank = MODEL_LINE - model.size->width, height = model.size->height;

	v4l2_ctrl_handler_init(&model.controls, 6);
	model_add_control(V4L2_CID_PIXEL_RATE, MODEL_PIXEL_RATE, MODEL_PIXEL_RATE, MODEL_PIXEL_RATE);
	model_add_control(V4L2_CID_ANALOGUE_GAIN, 112, 960, 112);
	model.hblank = model_add_control(V4L2_CID_HBLANK, hblank, hblank, hblank);
	model.vblank = model_add_control(V4L2_CID_VBLANK, MODEL_MIN_VBLANK, 0xffff - height, MODEL_LINES - height);
	model.exposure = model_add_control(V4L2_CID_EXPOSURE, 1, MODEL_LINES - MODEL_EXPOSURE_MARGIN, 400);
	model.wide = model_add_control(V4L2_CID_WIDE_DYNAMIC_RANGE, 0, 1, 0);
	TRY(model.controls.error);
	model.wide->flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;
	model.hblank->flags |= V4L2_CTRL_FLAG_READ_ONLY;

	v4l2_subdev_init(&model.sd, &model_ops);
	strscpy(model.sd.name, "model");
	model.sd.owner = THIS_MODULE;
	model.sd.flags = V4L2_SUBDEV_FL_HAS_DEVNODE | V4L2_SUBDEV_FL_HAS_EVENTS;
	model.sd.internal_ops = &model_internal_ops;
	model.sd.ctrl_handler = &model.controls;
	model.sd.state_lock = model.controls.lock;
	model.sd.entity.function = MEDIA_ENT_F_CAM_SENSOR;
	model.pads[0].flags = model.pads[1].flags = MEDIA_PAD_FL_SOURCE;
	TRY(media_entity_pads_init(&model.sd.entity, 2, model.pads));
	TRY(v4l2_subdev_init_finalize(&model.sd));
	return v4l2_device_register_subdev(&v4l2, &model.sd);
}

/* The receiver's sub-devices. On a Pi 5, csi2 passes sink pad N to source pad N + 4, and channel 1 is for embedded data. */

#define CHANNELS 4

static struct part {
	struct v4l2_subdev sd;
	struct media_pad pads[9];
} parts[4];

static bool is_pi_csi2(struct v4l2_subdev *sd)
{
	return !is_ipu6 && !is_isp && sd == &parts[0].sd;
}

static int part_init_state(struct v4l2_subdev *sd, struct v4l2_subdev_state *state)
{
	static const struct v4l2_mbus_framefmt embedded = { 16384, 1, SENSOR_DATA, V4L2_FIELD_NONE };

	for (int pad = 0; pad < sd->entity.num_pads; pad++)
		*v4l2_subdev_state_get_format(state, pad) = is_pi_csi2(sd) && pad % CHANNELS == 1 ? embedded : raw_format(640, 480);
	return 0;
}

static int part_set_format(struct v4l2_subdev *sd, struct v4l2_subdev_state *state, struct v4l2_subdev_format *f)
{
	struct v4l2_mbus_framefmt *own = v4l2_subdev_state_get_format(state, f->pad);
	u32 code = f->format.code;

	if (!is_pi_csi2(sd)) {
		*own = f->format;
	} else if (f->pad < CHANNELS) {
		*own = f->format;
		*v4l2_subdev_state_get_format(state, f->pad + CHANNELS) = f->format;
	} else {
		/* A source pad can only widen the samples to 16 bits. */
		if (code == v4l2_subdev_state_get_format(state, f->pad - CHANNELS)->code || code == MEDIA_BUS_FMT_SRGGB16_1X16)
			own->code = code;
		f->format = *own;
	}
	return 0;
}

static const struct v4l2_subdev_pad_ops part_pad_ops = {
	.get_fmt = v4l2_subdev_get_fmt,
	.set_fmt = part_set_format,
	.link_validate = v4l2_subdev_link_validate_default,
};
static const struct v4l2_subdev_ops part_ops = { .pad = &part_pad_ops };
static const struct v4l2_subdev_internal_ops part_internal_ops = { .init_state = part_init_state };
static const struct media_entity_operations part_entity_ops = { .link_validate = v4l2_subdev_link_validate };

static int add_part(struct part *part, const char *name, u32 function, int sinks, int sources)
{
	v4l2_subdev_init(&part->sd, &part_ops);
	strscpy(part->sd.name, name);
	part->sd.owner = THIS_MODULE;
	part->sd.flags = V4L2_SUBDEV_FL_HAS_DEVNODE;
	part->sd.internal_ops = &part_internal_ops;
	part->sd.entity.function = function;
	part->sd.entity.ops = &part_entity_ops;
	for (int pad = 0; pad < sinks + sources; pad++)
		part->pads[pad].flags = pad < sinks ? MEDIA_PAD_FL_SINK : MEDIA_PAD_FL_SOURCE;
	TRY(media_entity_pads_init(&part->sd.entity, sinks + sources, part->pads));
	TRY(v4l2_subdev_init_finalize(&part->sd));
	return v4l2_device_register_subdev(&v4l2, &part->sd);
}

/* The video nodes. Those for metadata are only there to be listed and linked. */

static const struct format {
	u32 code, fourcc, bits;
} formats[] = {
	{ MEDIA_BUS_FMT_SRGGB10_1X10, V4L2_PIX_FMT_SRGGB10P, 10 },
	{ MEDIA_BUS_FMT_SBGGR10_1X10, V4L2_PIX_FMT_SBGGR10P, 10 },
	{ MEDIA_BUS_FMT_SGRBG10_1X10, V4L2_PIX_FMT_SGRBG10P, 10 },
	{ MEDIA_BUS_FMT_SGBRG10_1X10, V4L2_PIX_FMT_SGBRG10P, 10 },
	{ MEDIA_BUS_FMT_SRGGB8_1X8, V4L2_PIX_FMT_SRGGB8, 8 },
	{ MEDIA_BUS_FMT_SBGGR8_1X8, V4L2_PIX_FMT_SBGGR8, 8 },
	{ MEDIA_BUS_FMT_SGRBG8_1X8, V4L2_PIX_FMT_SGRBG8, 8 },
	{ MEDIA_BUS_FMT_SGBRG8_1X8, V4L2_PIX_FMT_SGBRG8, 8 },
	{ MEDIA_BUS_FMT_SRGGB16_1X16, V4L2_PIX_FMT_SRGGB16, 16 },
	{ MEDIA_BUS_FMT_UYVY8_1X16, V4L2_PIX_FMT_UYVY, 16 },
	{ MEDIA_BUS_FMT_RGB888_1X24, V4L2_PIX_FMT_RGB24, 24 },
};

struct buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head list;
};

static struct video_node {
	struct video_device video;
	struct media_pad pad;
	struct vb2_queue queue;
	struct list_head queued;
	struct v4l2_pix_format pix;
	bool is_streaming;
} nodes[32], *picture_node;

static int node_count;
static struct media_pipeline pipeline;
static struct task_struct *thread;
static DEFINE_MUTEX(lock);
static DEFINE_SPINLOCK(queued_lock);

static const struct format *fit(struct v4l2_pix_format *pix)
{
	const struct format *f = formats + ARRAY_SIZE(formats) - 1;
	u32 width = clamp(pix->width, 16u, 16384u), height = clamp(pix->height, 16u, 16384u), line;

	while (f > formats && f->fourcc != pix->pixelformat)
		f--;
	line = ALIGN(width * f->bits / 8, 16);
	*pix = (struct v4l2_pix_format){ width, height, f->fourcc, V4L2_FIELD_NONE, line, line * height, pix->colorspace };
	return f;
}

static bool finish(struct video_node *node, enum vb2_buffer_state state, u32 sequence, u64 time)
{
	struct buffer *b;

	spin_lock(&queued_lock);
	b = list_first_entry_or_null(&node->queued, struct buffer, list);
	if (b)
		list_del(&b->list);
	spin_unlock(&queued_lock);
	if (!b)
		return false;
	b->vb.sequence = sequence;
	b->vb.field = V4L2_FIELD_NONE;
	b->vb.vb2_buf.timestamp = time;
	vb2_set_plane_payload(&b->vb.vb2_buf, 0, node->pix.sizeimage);
	vb2_buffer_done(&b->vb.vb2_buf, state);
	return true;
}

static void return_buffers(struct video_node *node, enum vb2_buffer_state state)
{
	while (finish(node, state, 0, 0))
		;
}

static u64 frame_ns(const struct v4l2_pix_format *pix)
{
	struct v4l2_ctrl_handler *controls = sensor->ctrl_handler;
	u64 columns, lines;

	if (is_hdmi)
		return NSEC_PER_SEC / HDMI_FPS;
	columns = pix->width + v4l2_ctrl_g_ctrl(v4l2_ctrl_find(controls, V4L2_CID_HBLANK));
	lines = pix->height + v4l2_ctrl_g_ctrl(v4l2_ctrl_find(controls, V4L2_CID_VBLANK));
	return div64_u64(columns * lines * NSEC_PER_SEC, v4l2_ctrl_g_ctrl_int64(v4l2_ctrl_find(controls, V4L2_CID_PIXEL_RATE)));
}

static int deliver(void *unused)
{
	ktime_t next = ktime_get();
	u32 sequence = 0;

	while (!kthread_should_stop()) {
		next += frame_ns(&picture_node->pix);
		set_current_state(TASK_INTERRUPTIBLE);
		schedule_hrtimeout(&next, HRTIMER_MODE_ABS);
		if (!is_hdmi || bridge_sends())
			finish(picture_node, VB2_BUF_STATE_DONE, sequence++, next);
	}
	return 0;
}

static int setup(struct vb2_queue *q, unsigned int *count, unsigned int *planes, unsigned int sizes[], struct device *devices[])
{
	struct video_node *node = vb2_get_drv_priv(q);

	*planes = 1;
	sizes[0] = node->pix.sizeimage;
	return 0;
}

static int paint(struct vb2_buffer *vb)
{
	memset(vb2_plane_vaddr(vb, 0), 0x80, vb2_plane_size(vb, 0));
	return 0;
}

static void enqueue(struct vb2_buffer *vb)
{
	struct video_node *node = vb2_get_drv_priv(vb->vb2_queue);

	spin_lock(&queued_lock);
	list_add_tail(&container_of(vb, struct buffer, vb.vb2_buf)->list, &node->queued);
	spin_unlock(&queued_lock);
}

static bool is_linked(struct video_node *node)
{
	return media_pad_remote_pad_first(&node->pad);
}

static int start(struct vb2_queue *q, unsigned int count)
{
	struct video_node *node = vb2_get_drv_priv(q);
	int failure = is_linked(node) ? media_pipeline_start(&node->pad, &pipeline) : -EINVAL;

	if (failure) {
		pr_info(KBUILD_MODNAME ": %s: %s (%d)\n", node->video.name, is_linked(node) ? "invalid pipeline" : "no enabled link", failure);
		return_buffers(node, VB2_BUF_STATE_QUEUED);
		return failure;
	}
	node->is_streaming = true;

	/* The sensor starts only when every node with an enabled link has. Until then, STREAMON succeeds and nothing comes. */
	for (struct video_node *other = nodes; other < nodes + node_count; other++) {
		if (is_linked(other) && !other->is_streaming) {
			pr_info(KBUILD_MODNAME ": %s: waiting for %s\n", node->video.name, other->video.name);
			return 0;
		}
	}
	if (picture_node && picture_node->is_streaming && !thread && !v4l2_subdev_call(sensor, video, s_stream, 1))
		thread = kthread_run(deliver, NULL, KBUILD_MODNAME);
	return 0;
}

static void stop(struct vb2_queue *q)
{
	struct video_node *node = vb2_get_drv_priv(q);

	if (thread) {
		kthread_stop(thread);
		thread = NULL;
		v4l2_subdev_call(sensor, video, s_stream, 0);
	}
	node->is_streaming = false;
	media_pipeline_stop(&node->pad);
	return_buffers(node, VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops queue_ops = {
	.queue_setup = setup,
	.buf_init = paint,
	.buf_queue = enqueue,
	.start_streaming = start,
	.stop_streaming = stop,
	.wait_prepare = vb2_ops_wait_prepare,
	.wait_finish = vb2_ops_wait_finish,
};

static int validate_node_link(struct media_link *link)
{
	struct v4l2_subdev_format pad = { .which = V4L2_SUBDEV_FORMAT_ACTIVE, .pad = link->source->index };
	struct video_node *node;

	if (!is_media_entity_v4l2_video_device(link->sink->entity))
		return 0;
	node = container_of(link->sink, struct video_node, pad);
	if (!(node->video.device_caps & V4L2_CAP_VIDEO_CAPTURE))
		return 0;
	TRY(v4l2_subdev_call_state_active(media_entity_to_v4l2_subdev(link->source->entity), pad, get_fmt, &pad));
	if (pad.format.code != fit(&node->pix)->code || pad.format.width != node->pix.width || pad.format.height != node->pix.height)
		return -EINVAL;
	return 0;
}

static int querycap(struct file *file, void *fh, struct v4l2_capability *cap)
{
	strscpy(cap->driver, is_ipu6 ? "isys" : media.model);
	strscpy(cap->card, media.model);
	return 0;
}

static int enum_format(struct file *file, void *fh, struct v4l2_fmtdesc *wanted)
{
	u32 index = wanted->index;

	for (int i = 0; i < ARRAY_SIZE(formats); i++) {
		if ((!wanted->mbus_code || wanted->mbus_code == formats[i].code) && !index--) {
			wanted->pixelformat = formats[i].fourcc;
			return 0;
		}
	}
	return -EINVAL;
}

static int get_format(struct file *file, void *fh, struct v4l2_format *f)
{
	struct video_node *node = video_drvdata(file);

	f->fmt.pix = node->pix;
	return 0;
}

static int try_format(struct file *file, void *fh, struct v4l2_format *f)
{
	fit(&f->fmt.pix);
	return 0;
}

static int set_format(struct file *file, void *fh, struct v4l2_format *f)
{
	struct video_node *node = video_drvdata(file);

	if (vb2_is_busy(&node->queue))
		return -EBUSY;
	fit(&f->fmt.pix);
	node->pix = f->fmt.pix;
	return 0;
}

static const struct v4l2_ioctl_ops ioctls = {
	.vidioc_querycap = querycap,
	.vidioc_enum_fmt_vid_cap = enum_format,
	.vidioc_g_fmt_vid_cap = get_format,
	.vidioc_try_fmt_vid_cap = try_format,
	.vidioc_s_fmt_vid_cap = set_format,
	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_qbuf = vb2_ioctl_qbuf,
	.vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_streamon = vb2_ioctl_streamon,
	.vidioc_streamoff = vb2_ioctl_streamoff,
	.vidioc_subscribe_event = v4l2_ctrl_subscribe_event,
	.vidioc_unsubscribe_event = v4l2_event_unsubscribe,
};
static const struct v4l2_file_operations file_ops = {
	.owner = THIS_MODULE,
	.open = v4l2_fh_open,
	.release = vb2_fop_release,
	.unlocked_ioctl = video_ioctl2,
	.mmap = vb2_fop_mmap,
	.poll = vb2_fop_poll,
};
static const struct media_entity_operations node_entity_ops = { .link_validate = validate_node_link };

/* Adds a node, and a disabled link between it and this pad of a part. */
static int add_node(const char *name, u32 caps, struct part *part, int pad)
{
	struct video_node *node = &nodes[node_count++];
	bool is_output = caps & (V4L2_CAP_META_OUTPUT | V4L2_CAP_VIDEO_OUTPUT);

	INIT_LIST_HEAD(&node->queued);
	node->pix = (struct v4l2_pix_format){ 640, 480 };
	fit(&node->pix);
	node->queue = (struct vb2_queue){
		.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
		.io_modes = VB2_MMAP,
		.buf_struct_size = sizeof(struct buffer),
		.lock = &lock,
		.drv_priv = node,
		.ops = &queue_ops,
		.mem_ops = &vb2_vmalloc_memops,
		.timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
	};
	TRY(vb2_queue_init(&node->queue));

	strscpy(node->video.name, name);
	node->video.fops = &file_ops;
	node->video.ioctl_ops = &ioctls;
	node->video.release = video_device_release_empty;
	node->video.v4l2_dev = &v4l2;
	node->video.queue = &node->queue;
	node->video.lock = &lock;
	node->video.device_caps = caps | V4L2_CAP_STREAMING | (is_isp ? 0 : V4L2_CAP_IO_MC);
	node->video.vfl_dir = is_output ? VFL_DIR_TX : VFL_DIR_RX;
	node->video.entity.ops = &node_entity_ops;
	node->pad.flags = (is_output ? MEDIA_PAD_FL_SOURCE : MEDIA_PAD_FL_SINK) | MEDIA_PAD_FL_MUST_CONNECT;
	video_set_drvdata(&node->video, node);
	TRY(media_entity_pads_init(&node->video.entity, 1, &node->pad));
	TRY(video_register_device(&node->video, VFL_TYPE_VIDEO, -1));
	if (is_output)
		return media_create_pad_link(&node->video.entity, 0, &part->sd.entity, pad, 0);
	return media_create_pad_link(&part->sd.entity, pad, &node->video.entity, 0, 0);
}

/* The boards. */

static int build_pi5(void)
{
	static const char *const names[] = { "rp1-cfe-csi2_ch0", "rp1-cfe-embedded", "rp1-cfe-csi2_ch2", "rp1-cfe-csi2_ch3" };
	struct part *csi2 = &parts[0], *front_end = &parts[1];

	TRY(add_part(csi2, "csi2", MEDIA_ENT_F_VID_IF_BRIDGE, CHANNELS, CHANNELS));
	TRY(add_part(front_end, "pisp-fe", MEDIA_ENT_F_PROC_VIDEO_SCALER, 2, 3));
	for (int i = 0; i < CHANNELS; i++) {
		if (i < sensor->entity.num_pads)
			TRY(media_create_pad_link(&sensor->entity, i, &csi2->sd.entity, i, FIXED_LINK));
		TRY(add_node(names[i], i == 1 ? V4L2_CAP_META_CAPTURE : VIDEO_OR_META, csi2, CHANNELS + i));
		if (i != 1)
			TRY(media_create_pad_link(&csi2->sd.entity, CHANNELS + i, &front_end->sd.entity, 0, 0));
	}
	TRY(add_node("rp1-cfe-fe_image0", V4L2_CAP_VIDEO_CAPTURE, front_end, 2));
	TRY(add_node("rp1-cfe-fe_image1", V4L2_CAP_VIDEO_CAPTURE, front_end, 3));
	TRY(add_node("rp1-cfe-fe_stats", V4L2_CAP_META_CAPTURE, front_end, 4));
	TRY(add_node("rp1-cfe-fe_config", V4L2_CAP_META_OUTPUT, front_end, 1));
	picture_node = &nodes[0];
	return 0;
}

/* Four ports with eight nodes each. The sensor is on the third. */
static int build_ipu6(void)
{
	char name[32];

	for (int port = 0; port < 4; port++) {
		snprintf(name, sizeof(name), "Intel IPU6 CSI2 %d", port);
		TRY(add_part(&parts[port], name, MEDIA_ENT_F_VID_IF_BRIDGE, 1, 8));
	}
	for (int i = 0; i < 32; i++) {
		snprintf(name, sizeof(name), "Intel IPU6 ISYS Capture %d", i);
		TRY(add_node(name, VIDEO_OR_META, &parts[i / 8], 1 + i % 8));
	}
	picture_node = &nodes[2 * 8];
	return media_create_pad_link(&sensor->entity, 0, &parts[2].sd.entity, 0, FIXED_LINK);
}

/* Its nodes are only there to be listed. */
static int build_isp(void)
{
	TRY(add_part(parts, "isp", MEDIA_ENT_F_PROC_VIDEO_SCALER, 1, 3));
	TRY(add_node("isp-output0", V4L2_CAP_VIDEO_OUTPUT, parts, 0));
	TRY(add_node("isp-capture1", V4L2_CAP_VIDEO_CAPTURE, parts, 1));
	TRY(add_node("isp-capture2", V4L2_CAP_VIDEO_CAPTURE, parts, 2));
	TRY(add_node("isp-stats", V4L2_CAP_META_CAPTURE, parts, 3));
	return media_device_register(&media);
}

static int bound(struct v4l2_async_notifier *notifier, struct v4l2_subdev *found, struct v4l2_async_connection *connection)
{
	sensor = found;
	TRY(is_ipu6 ? build_ipu6() : build_pi5());
	TRY(v4l2_device_register_subdev_nodes(&v4l2));
	return media_device_register(&media);
}

/* What a device tree would say. */
static const u32 lanes[] = { 1, 2 };
static const u64 frequencies[] = { 456000000 };
static const struct property_entry wiring[] = {
	PROPERTY_ENTRY_U32_ARRAY("data-lanes", lanes),
	PROPERTY_ENTRY_U64_ARRAY("link-frequencies", frequencies),
	{}
};
static const struct software_node camera = { KBUILD_MODNAME }, port = { "port@0", &camera }, end = { "endpoint@0", &port, wiring };
static const struct software_node *tree[] = { &camera, &port, &end, NULL };
static struct tc358743_platform_data bridge = { .refclk_hz = 27000000, .fifo_level = 374, .pll_prd = 4, .pll_fbd = 144 };

/* Puts a chip on the bus. The board is built once the chip's own driver has been loaded. */
static int add_chip(const char *sensor_name)
{
	static const struct v4l2_async_notifier_operations notifier_ops = { .bound = bound };
	static struct v4l2_async_notifier notifier;
	struct i2c_board_info chip = { .swnode = &camera };

	TRY(i2c_add_adapter(&bus));
	TRY(software_node_register_node_group(tree));
	strscpy(chip.type, sensor_name);
	is_hdmi = !strcmp(sensor_name, "tc358743");
	if (is_hdmi) {
		chip.addr = 0x0f;
		chip.platform_data = &bridge;
		show_signal_to_bridge();
	} else {
		chip.addr = 0x10;
		put_unaligned_be16(0x0219, registers);
		clkdev_hw_create(clk_hw_register_fixed_rate(NULL, KBUILD_MODNAME, NULL, 0, 24000000), NULL, "%d-%04x", bus.nr, chip.addr);
	}
	TRY(PTR_ERR_OR_ZERO(i2c_new_client_device(&bus, &chip)));
	v4l2_async_nf_init(&notifier, &v4l2);
	notifier.ops = &notifier_ops;
	TRY(PTR_ERR_OR_ZERO(v4l2_async_nf_add_i2c(&notifier, bus.nr, chip.addr, struct v4l2_async_connection)));
	return v4l2_async_nf_register(&notifier);
}

/* The media core expects the receiver to be bound to a driver. */
static struct platform_driver driver = { .driver.name = KBUILD_MODNAME };

static int __init plug(void)
{
	const char *sensor_name = strchr(KBUILD_MODNAME, '_') + 1;
	struct platform_device *receiver;

	is_ipu6 = strstarts(KBUILD_MODNAME, "ipu6");
	is_isp = strstarts(KBUILD_MODNAME, "isp");
	receiver = platform_device_register_simple(KBUILD_MODNAME, -1, NULL, 0);
	TRY(PTR_ERR_OR_ZERO(receiver));
	TRY(platform_driver_register(&driver));
	strscpy(media.model, is_ipu6 ? "ipu6" : is_isp ? "isp" : "rp1-cfe");
	strscpy(v4l2.name, media.model);
	media.dev = &receiver->dev;
	media_device_init(&media);
	TRY(v4l2_device_register(&receiver->dev, &v4l2));
	if (is_isp)
		return build_isp();
	if (strcmp(sensor_name, "model"))
		return add_chip(sensor_name);
	TRY(add_model());
	return bound(NULL, &model.sd, NULL);
}
module_init(plug);
MODULE_DESCRIPTION("A model of the Raspberry Pi 5's and Intel IPU6's camera receivers");
MODULE_LICENSE("Dual MIT/GPL");
