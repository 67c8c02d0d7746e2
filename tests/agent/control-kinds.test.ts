import { entriesOf, motorWebcam, PAN, TILT } from "../support/motor-webcam.ts";
import { intercepted, openAlone, refuse, webcam, withQuirks } from "../support/simulator.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

const [WHITE_BALANCE, RED, BLUE, GAIN, ZOOM] = [0x98090c, 0x98090e, 0x98090f, 0x980913, 0x9a090d];
const [READ_ONLY, WRITE_ONLY, VOLATILE] = [0x4, 0x40, 0x80];
const BALANCES = [
  { id: WHITE_BALANCE, name: "White Balance, Automatic", type: 2, default: 1 },
  { id: RED, name: "Red Balance", max: 99, needs: [WHITE_BALANCE, 0] },
  { id: BLUE, name: "Blue Balance", max: 99, needs: [WHITE_BALANCE, 0] },
];

async function recording(t, device) {
  const calls = [];
  const note = (name, header, call) => name === "VIDIOC_S_EXT_CTRLS" && calls.push(entriesOf(header, call));
  return { calls, camera: await openAlone(t, intercepted(device, note)) };
}

/** Takes the first control of a call, and fails at the second. */
const failingSecond = (usual) => ({
  VIDIOC_S_EXT_CTRLS(header, call) {
    usual.VIDIOC_S_EXT_CTRLS({ ...header, count: 1 }, call);
    call.memory.set(call.codec.structs.v4l2_ext_controls.encode({ ...header, error_idx: 1 }));
    if (header.count > 1) refuse("EIO");
  },
});

suite("kinds of control", (test) => {
  test("each control says what it is, what it governs and what its partner is", async (t) => {
    const more = [
      ...BALANCES,
      { id: 0x9a0912, name: "Iris, Relative", min: -1 },
      { id: 0x9a0903, name: "Exposure, Auto Priority", type: 2 },
      { id: 0x98f000, name: "Tint Auto", type: 2 },
      { id: 0x98f001, name: "Calibrate", type: 4 },
      { id: 0x98f002, name: "Temperature", flags: READ_ONLY },
      { id: 0x98f003, name: "Light", flags: VOLATILE },
    ];
    const camera = await openAlone(t, motorWebcam(more));
    const described = (await camera.controls()).map(({ name, kind, governs = [], partner = [] }) =>
      [name, kind, governs, partner].flat().join(" "),
    );
    assert.deepEqual(described, [
      "white_balance_automatic automatic red_balance blue_balance",
      "red_balance value blue_balance",
      "blue_balance value red_balance",
      "tint_auto automatic",
      "calibrate action",
      "temperature reading",
      "light reading",
      "exposure_auto_priority value",
      "pan_absolute position tilt_absolute",
      "tilt_absolute position pan_absolute",
      "zoom_continuous motion",
      "iris_relative action",
      "pan_speed motion tilt_speed",
      "tilt_speed motion pan_speed",
    ]);
    assert.deepEqual(Object.keys((await camera.settings()).controls), [
      "white_balance_automatic",
      "tint_auto",
      "exposure_auto_priority",
      "pan_absolute",
      "tilt_absolute",
    ]);
    assert.deepEqual((await camera.resetControls(["calibrate", "iris_relative"])).granted, {});
  });

  test("partners share a call, and the camera turns last, zoom first", async (t) => {
    const { camera, calls } = await recording(
      t,
      motorWebcam([...BALANCES, { id: ZOOM, name: "Zoom, Absolute", max: 9 }]),
    );
    await camera.apply({
      controls: {
        tilt_absolute: 3600,
        red_balance: 1,
        zoom_absolute: 2,
        white_balance_automatic: 0,
        pan_absolute: 7200,
        blue_balance: 3,
      },
    });
    assert.deepEqual(calls, [
      [[WHITE_BALANCE, 0]],
      [
        [RED, 1],
        [BLUE, 3],
      ],
      [[ZOOM, 2]],
      [
        [TILT, 3600],
        [PAN, 7200],
      ],
    ]);
  });

  test("the partner at fault is named, whether the driver's check or the hardware refuses it", async (t) => {
    const stopped = [
      { id: RED, name: "Red Balance", max: 99 },
      { id: BLUE, name: "Blue Balance", max: 99, needs: [GAIN, 1] },
    ];
    const free = stopped.map((control) => ({ ...control, needs: undefined }));
    for (const device of [webcam({ controls: stopped }), withQuirks(webcam({ controls: free }), failingSecond)]) {
      const camera = await openAlone(t, device);
      const settings = { controls: { red_balance: 5, blue_balance: 6 } };
      const { setting, restored } = await failure(camera.apply(settings));
      assert.deepEqual([setting, restored, (await camera.getControl("red_balance")).value], ["blue_balance", true, 0]);
      const { failed } = await camera.apply(settings, { partial: true });
      assert.deepEqual(
        failed.map(({ setting }) => setting),
        ["red_balance", "blue_balance"],
      );
    }
  });

  test("a pan that the hardware took before it refused the tilt is sent back", async (t) => {
    const camera = await openAlone(t, withQuirks(motorWebcam(), failingSecond));
    const { setting, restored } = await failure(
      camera.apply({ controls: { pan_absolute: 3600, tilt_absolute: 3600 } }),
    );
    assert.deepEqual([setting, restored, (await camera.getControl(PAN)).value], ["tilt_absolute", true, 0]);
  });

  test("a value that another write brings into range is not clamped to the old one", async (t) => {
    const controls = [
      { id: 0x980911, name: "Exposure", max: 9000 },
      { id: 0x9e0901, name: "Vertical Blanking", max: 9000, default: 100 },
    ];
    const limited = (usual) => ({
      VIDIOC_QUERY_EXT_CTRL(query) {
        const found = usual.VIDIOC_QUERY_EXT_CTRL(query);
        return found.id === 0x980911 ? { ...found, maximum: usual.VIDIOC_G_CTRL({ id: 0x9e0901 }).value } : found;
      },
    });
    const camera = await openAlone(t, withQuirks(webcam({ controls }), limited));
    assert.equal((await camera.apply({ controls: { exposure: 4000, vertical_blanking: 5000 } })).exact, true);
  });

  test("a head that cannot be read keeps its pan when it is tilted", async (t) => {
    const blind = [PAN, TILT].map((id) => ({ id, name: `Axis ${id}`, max: 99, flags: WRITE_ONLY }));
    const { camera, calls } = await recording(t, webcam({ controls: blind }));
    assert.deepEqual(await camera.setControl(PAN, 5), { value: 5, exact: true });
    await camera.setControl(TILT, 6);
    assert.deepEqual(calls.at(-1), [
      [TILT, 6],
      [PAN, 5],
    ]);
  });

  test("a lens that is not ready even to be read is on its way, and its target is what gets saved", async (t) => {
    let isMoving = false;
    const lens = {
      ...webcam({ controls: [{ id: 0x9a090a, name: "Focus, Absolute", max: 99 }] }),
      driverName: "uvcvideo",
    };
    const camera = await openAlone(
      t,
      intercepted(lens, (name) => {
        if (name === "VIDIOC_G_EXT_CTRLS" && isMoving) refuse("EBUSY");
        isMoving ||= name === "VIDIOC_S_EXT_CTRLS";
      }),
    );
    await camera.watch(() => {});
    assert.deepEqual(await camera.setControl("focus_absolute", 7), { value: 7, exact: true, moving: true });
    assert.deepEqual(
      [(await camera.settings()).controls, camera.current.controls[0].error.code],
      [{ focus_absolute: 7 }, "NOT_READY"],
    );
    isMoving = false;
    await until(() => camera.current.controls[0].value === 7 && !camera.current.controls[0].error);
  });

  test("settings apply where the camera locks a control without a flag", async (t) => {
    const locking = (name, header, call) =>
      name === "VIDIOC_S_EXT_CTRLS" && entriesOf(header, call)[0][0] === GAIN && refuse("EACCES");
    const camera = await openAlone(t, intercepted(webcam(), locking));
    assert.equal((await camera.apply(await camera.settings())).exact, true);
    assert.equal((await failure(camera.setControl("gain", 5))).errno, "EACCES");
  });

  test("a control that only streaming locks is written with our preview paused", async (t) => {
    let isStreaming = false;
    const device = intercepted(webcam(), (name) => {
      if (name.startsWith("VIDIOC_STREAMO")) isStreaming = name === "VIDIOC_STREAMON";
      if (name === "VIDIOC_S_EXT_CTRLS" && isStreaming) refuse("EBUSY");
    });
    const camera = await openAlone(t, device);
    const frames = camera.frames();
    t.after(() => frames.return());
    await frames.next();
    assert.equal((await camera.setControl("gain", 5)).value, 5);
  });
});
