// SPDX-License-Identifier: MIT
/*
 * A board for the kernel's own imx219 or ov5647 driver: an I2C bus whose one chip is plain memory, a clock, and a CSI
 * receiver that is configured through the media controller. Frames arrive at the rate that the driver's writes to the
 * sensor's timing registers imply. For throwaway guests only: it cannot be unloaded, and a failed start undoes nothing.
 * It is built once for each sensor, as csi_imx219 and csi_ov5647.
 */
#include <linux/clk-provider.h>
#include <linux/clkdev.h>
#include <linux/i2c.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/version.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-ioctl.h>
#include <media/v4l2-mc.h>
#include <media/videobuf2-v4l2.h>
#include <media/videobuf2-vmalloc.h>

#define OLD_ASYNC (LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0))
#if OLD_ASYNC
#define v4l2_async_connection v4l2_async_subdev
#endif
#define TRY(call) do { int failure = (call); if (failure) return failure; } while (0)

static const struct chip { const char *name; u16 address, id_at, id, lines_at, columns_at; u32 clock; } chips[] = {
	{ "imx219", 0x10, 0x0000, 0x0219, 0x0160, 0x0162, 24000000 },
	{ "ov5647", 0x36, 0x300a, 0x5647, 0x380e, 0x380c, 25000000 },
}, *chip;

static u8 registers[0x10000];
static u32 word_at(u16 at) { return registers[at] << 8 | registers[at + 1]; }

static int transfer(struct i2c_adapter *bus, struct i2c_msg *messages, int count)
{
	static u16 at;
	struct i2c_msg *m;
	int i;

	for (m = messages; m < messages + count; m++)
		for (i = 0; i < m->len; i++)
			if (m->flags & I2C_M_RD) m->buf[i] = registers[at++];
			else if (i < 2) at = at << 8 | m->buf[i];
			else registers[at++] = m->buf[i];
	return count;
}
static u32 abilities(struct i2c_adapter *bus) { return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL; }
static const struct i2c_algorithm algorithm = { .master_xfer = transfer, .functionality = abilities };
static struct i2c_adapter bus = { .owner = THIS_MODULE, .name = KBUILD_MODNAME, .algo = &algorithm };

/* What a device tree would say. */
static const u32 lanes[] = { 1, 2 };
static const u64 frequencies[] = { 456000000 };
static const struct property_entry wiring[] = {
	PROPERTY_ENTRY_U32_ARRAY("data-lanes", lanes), PROPERTY_ENTRY_U64_ARRAY("link-frequencies", frequencies), {}
};
static const struct software_node camera = { KBUILD_MODNAME }, port = { "port@0", &camera }, end = { "endpoint@0", &port, wiring };
static const struct software_node *nodes[] = { &camera, &port, &end, NULL };

static const struct format { u32 code, fourcc, bytes; } formats[] = {
	{ MEDIA_BUS_FMT_SRGGB10_1X10, V4L2_PIX_FMT_SRGGB10, 2 }, { MEDIA_BUS_FMT_SRGGB8_1X8, V4L2_PIX_FMT_SRGGB8, 1 },
	{ MEDIA_BUS_FMT_SBGGR10_1X10, V4L2_PIX_FMT_SBGGR10, 2 }, { MEDIA_BUS_FMT_SBGGR8_1X8, V4L2_PIX_FMT_SBGGR8, 1 },
	{ MEDIA_BUS_FMT_SGRBG10_1X10, V4L2_PIX_FMT_SGRBG10, 2 }, { MEDIA_BUS_FMT_SGBRG10_1X10, V4L2_PIX_FMT_SGBRG10, 2 },
};
static struct media_device media = { .model = KBUILD_MODNAME };
static struct v4l2_device v4l2 = { .name = KBUILD_MODNAME, .mdev = &media };
static struct v4l2_async_notifier notifier;
static struct v4l2_subdev *sensor;
static struct v4l2_pix_format picture = { .width = 640, .height = 480 };
static struct media_pad sink = { .flags = MEDIA_PAD_FL_SINK };
static struct task_struct *thread;
static DEFINE_MUTEX(lock);
static DEFINE_SPINLOCK(queued_lock);
static LIST_HEAD(queued);
struct buffer { struct vb2_v4l2_buffer vb; struct list_head list; };

static const struct format *fit(struct v4l2_pix_format *pix)
{
	const struct format *f = formats + ARRAY_SIZE(formats) - 1;
	u32 width = clamp(pix->width, 16u, 4096u), height = clamp(pix->height, 16u, 4096u);

	while (f > formats && f->fourcc != pix->pixelformat) f--;
	*pix = (struct v4l2_pix_format){ width, height, f->fourcc, V4L2_FIELD_NONE, width * f->bytes,
					 width * f->bytes * height, V4L2_COLORSPACE_RAW };
	return f;
}

static bool finish(enum vb2_buffer_state state, u32 sequence, u64 time)
{
	struct buffer *b;

	spin_lock(&queued_lock);
	b = list_first_entry_or_null(&queued, struct buffer, list);
	if (b) list_del(&b->list);
	spin_unlock(&queued_lock);
	if (!b) return false;
	b->vb.sequence = sequence, b->vb.field = V4L2_FIELD_NONE, b->vb.vb2_buf.timestamp = time;
	vb2_set_plane_payload(&b->vb.vb2_buf, 0, picture.sizeimage);
	vb2_buffer_done(&b->vb.vb2_buf, state);
	return true;
}

static int deliver(void *unused)
{
	struct v4l2_ctrl *pixel_rate = v4l2_ctrl_find(sensor->ctrl_handler, V4L2_CID_PIXEL_RATE);
	ktime_t next = ktime_get();
	u32 sequence;

	for (sequence = 0; !kthread_should_stop(); sequence++) {
		u64 pixels = (u64)word_at(chip->lines_at) * word_at(chip->columns_at);

		next += max_t(u64, div64_u64(pixels * NSEC_PER_SEC, v4l2_ctrl_g_ctrl_int64(pixel_rate)), NSEC_PER_MSEC);
		set_current_state(TASK_INTERRUPTIBLE);
		schedule_hrtimeout(&next, HRTIMER_MODE_ABS);
		finish(VB2_BUF_STATE_DONE, sequence, next);
	}
	return 0;
}

static int setup(struct vb2_queue *q, unsigned int *count, unsigned int *planes, unsigned int sizes[], struct device *d[])
{
	if (*planes) return sizes[0] < picture.sizeimage ? -EINVAL : 0;
	*planes = 1, sizes[0] = picture.sizeimage;
	return 0;
}

static void enqueue(struct vb2_buffer *vb)
{
	spin_lock(&queued_lock);
	list_add_tail(&((struct buffer *)vb)->list, &queued);
	spin_unlock(&queued_lock);
}

static int start(struct vb2_queue *q, unsigned int count)
{
	struct v4l2_subdev_format pad = { .which = V4L2_SUBDEV_FORMAT_ACTIVE };
	int failure = v4l2_subdev_call_state_active(sensor, pad, get_fmt, &pad);

	/* As on a real receiver, both ends of the link must agree. */
	if (!failure && (pad.format.code != fit(&picture)->code || pad.format.width != picture.width ||
			 pad.format.height != picture.height))
		failure = -EPIPE;
	failure = failure ?: v4l2_subdev_call(sensor, video, s_stream, 1);
	if (failure) while (finish(VB2_BUF_STATE_QUEUED, 0, 0));
	else thread = kthread_run(deliver, NULL, KBUILD_MODNAME);
	return failure;
}

static void stop(struct vb2_queue *q)
{
	kthread_stop(thread);
	v4l2_subdev_call(sensor, video, s_stream, 0);
	while (finish(VB2_BUF_STATE_ERROR, 0, 0));
}

static const struct vb2_ops queue_ops = {
	.queue_setup = setup, .buf_queue = enqueue, .start_streaming = start, .stop_streaming = stop,
	.wait_prepare = vb2_ops_wait_prepare, .wait_finish = vb2_ops_wait_finish,
};
static struct vb2_queue queue = {
	.type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .io_modes = VB2_MMAP, .buf_struct_size = sizeof(struct buffer), .lock = &lock,
	.ops = &queue_ops, .mem_ops = &vb2_vmalloc_memops, .timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
};

static int querycap(struct file *file, void *fh, struct v4l2_capability *cap)
{
	strscpy(cap->driver, KBUILD_MODNAME, sizeof(cap->driver));
	strscpy(cap->card, KBUILD_MODNAME, sizeof(cap->card));
	return 0;
}

static int enum_format(struct file *file, void *fh, struct v4l2_fmtdesc *wanted)
{
	u32 i, index = wanted->index;

	for (i = 0; i < ARRAY_SIZE(formats); i++)
		if ((!wanted->mbus_code || wanted->mbus_code == formats[i].code) && !index--)
			return wanted->pixelformat = formats[i].fourcc, 0;
	return -EINVAL;
}

static int get_format(struct file *file, void *fh, struct v4l2_format *f) { f->fmt.pix = picture; return 0; }
static int try_format(struct file *file, void *fh, struct v4l2_format *f) { fit(&f->fmt.pix); return 0; }
static int set_format(struct file *file, void *fh, struct v4l2_format *f)
{
	if (vb2_is_busy(&queue)) return -EBUSY;
	fit(&f->fmt.pix);
	picture = f->fmt.pix;
	return 0;
}

static const struct v4l2_ioctl_ops ioctls = {
	.vidioc_querycap = querycap, .vidioc_enum_fmt_vid_cap = enum_format, .vidioc_g_fmt_vid_cap = get_format,
	.vidioc_try_fmt_vid_cap = try_format, .vidioc_s_fmt_vid_cap = set_format, .vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_querybuf = vb2_ioctl_querybuf, .vidioc_qbuf = vb2_ioctl_qbuf, .vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_streamon = vb2_ioctl_streamon, .vidioc_streamoff = vb2_ioctl_streamoff,
};
static const struct v4l2_file_operations file_ops = {
	.owner = THIS_MODULE, .open = v4l2_fh_open, .release = vb2_fop_release, .unlocked_ioctl = video_ioctl2,
	.mmap = vb2_fop_mmap, .poll = vb2_fop_poll,
};
static struct video_device video = {
	.name = KBUILD_MODNAME, .fops = &file_ops, .ioctl_ops = &ioctls, .release = video_device_release_empty,
	.v4l2_dev = &v4l2, .queue = &queue, .lock = &lock,
	.device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_IO_MC,
};

static int bound(struct v4l2_async_notifier *n, struct v4l2_subdev *found, struct v4l2_async_connection *c)
{
	sensor = found;
	TRY(vb2_queue_init(&queue));
	TRY(media_entity_pads_init(&video.entity, 1, &sink));
	TRY(video_register_device(&video, VFL_TYPE_VIDEO, -1));
	TRY(media_create_pad_link(&sensor->entity, 0, &video.entity, 0, MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE));
	TRY(v4l2_device_register_subdev_nodes(&v4l2));
	return media_device_register(&media);
}
static const struct v4l2_async_notifier_operations notifier_ops = { .bound = bound };

/* The media core expects the receiver to be bound to a driver. */
static struct platform_driver driver = { .driver.name = KBUILD_MODNAME };

static int __init plug(void)
{
	struct i2c_board_info board = { .swnode = &camera };
	struct platform_device *receiver = platform_device_register_simple(KBUILD_MODNAME, -1, NULL, 0);

	TRY(PTR_ERR_OR_ZERO(receiver));
	TRY(platform_driver_register(&driver));
	chip = &chips[!strcmp(KBUILD_MODNAME, "csi_ov5647")];
	registers[chip->id_at] = chip->id >> 8, registers[chip->id_at + 1] = chip->id;
	fit(&picture);
	media.dev = &receiver->dev;
	media_device_init(&media);
	TRY(v4l2_device_register(&receiver->dev, &v4l2));
	TRY(i2c_add_adapter(&bus));
	TRY(software_node_register_node_group(nodes));
	clkdev_hw_create(clk_hw_register_fixed_rate(NULL, KBUILD_MODNAME, NULL, 0, chip->clock), NULL, "%d-%04x", bus.nr, chip->address);
	strscpy(board.type, chip->name, sizeof(board.type));
	board.addr = chip->address;
	TRY(PTR_ERR_OR_ZERO(i2c_new_client_device(&bus, &board)));
#if OLD_ASYNC
	v4l2_async_nf_init(&notifier);
#else
	v4l2_async_nf_init(&notifier, &v4l2);
#endif
	notifier.ops = &notifier_ops;
	TRY(PTR_ERR_OR_ZERO(v4l2_async_nf_add_i2c(&notifier, bus.nr, chip->address, struct v4l2_async_connection)));
#if OLD_ASYNC
	return v4l2_async_nf_register(&v4l2, &notifier);
#else
	return v4l2_async_nf_register(&notifier);
#endif
}
module_init(plug);
MODULE_DESCRIPTION("A board for real camera sensor drivers");
MODULE_LICENSE("Dual MIT/GPL");
