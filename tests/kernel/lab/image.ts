// Fetches Debian's kernel once, and keeps the parts that the lab boots. It is unpacked, never installed.
import { readFileSync } from "node:fs";
import { cached } from "./cache.ts";

/** Copies these modules of ./tree, with those that they need, and lists them in the order of loading. */
export const PICK_MODULES = `
  pick_modules() {
    [[ -d tree/lib/modules/$release/kernel ]] || { rm -rf tree/lib; ln -s usr/lib tree/lib; }
    depmod -b tree "$release"
    mkdir -p image/modules
    for module in "$@" 9pnet_virtio 9p overlay virtio_net vivid vhci-hcd uvcvideo; do
      modprobe -d tree -S "$release" --show-depends "$module"
    done | awk '$1 == "insmod" && !seen[$2]++ {print $2}' | while read -r file; do
      name=$(basename "$file" .xz)
      xzcat -f "$file" >"image/modules/$name"
      echo "$name"
    done >image/modules/order
    cp "tree/boot/vmlinuz-$release" image/vmlinuz
  }
`;

const UNPACK = `${PICK_MODULES}
  package=$(apt-cache depends "$1" | awk '/Depends: linux-image/ && !done++ {print $2}')
  headers=linux-headers-\${package#linux-image-}
  apt-get download "$package" "$headers" v4l2loopback-dkms \\
    $(apt-cache depends "$headers" | awk '/Depends: linux-(headers|kbuild)/ {print $2}')
  for deb in ./*.deb; do dpkg-deb -x "$deb" tree; done
  release=\${package#linux-image-}
  pick_modules virtio_pci

  # Debian ships v4l2loopback as source. It still calls strlcpy, which Linux 6.8 dropped.
  loopback=$(echo "$PWD"/tree/usr/src/v4l2loopback-*)
  sed -i s/strlcpy/strscpy/ "$loopback/v4l2loopback.c"
  sed -i "s#include /usr#include $PWD/tree/usr#" "tree/usr/src/$headers/Makefile"
  make -s -C "tree/usr/src/$headers" M="$loopback" CONFIG_DEBUG_INFO_BTF_MODULES= modules
  cp "$loopback/v4l2loopback.ko" image/
`;

/** Debian's kernel for PCs has neither vimc nor the sensors, so they are built from its source. $2 is their board. */
const WITH_SENSORS = `${UNPACK}
  source=linux-source-$(cut -d. -f1,2 <<<"$release")
  apt-get download "$source"
  dpkg-deb -x "$source"_*.deb tree
  tar -I 'xz -T0' -xf "tree/usr/src/$source.tar.xz" --strip-components 2 \\
    "$source"/drivers/media/{i2c/imx219.c,i2c/ov5647.c,test-drivers/vimc}
  mkdir build
  cp -r media/test-drivers/vimc media/i2c/*.c build/
  for sensor in imx219 ov5647; do printf %s "$2" >build/csi_$sensor.c; done
  # imx219 binds only through a device tree, which a PC lacks.
  sed -i '/^static struct i2c_driver/a .id_table = (const struct i2c_device_id[]){ { "imx219" }, {} },' build/imx219.c
  echo 'obj-m += vimc/ imx219.o ov5647.o csi_imx219.o csi_ov5647.o' >build/Kbuild
  make -s -j2 -C "tree/usr/src/$headers" M="$PWD/build" CONFIG_VIDEO_VIMC=m CONFIG_DEBUG_INFO_BTF_MODULES= modules
  cp build/*.ko build/vimc/vimc.ko image/
  rm -r image/modules
  pick_modules virtio_pci v4l2-fwnode videobuf2-dma-contig $(modinfo -F depends image/{imx219,ov5647}.ko | tr , ' ')
`;

/** $2 is the receiver, which is built once for each board that it can be. */
const WITH_PI_5 = `${UNPACK}
  source=linux-source-$(cut -d. -f1,2 <<<"$release")
  apt-get download "$source"
  dpkg-deb -x "$source"_*.deb tree
  mkdir build
  tar -I 'xz -T0' -xf "tree/usr/src/$source.tar.xz" -C build --occurrence --strip-components 4 \\
    "$source"/drivers/media/i2c/{imx219.c,tc358743.c,tc358743_regs.h}
  for board in pi5_model pi5_imx219 pi5_tc358743 ipu6_model isp_none; do printf %s "$2" >build/$board.c; done
  sed -i '/^static struct i2c_driver/a .id_table = (const struct i2c_device_id[]){ { "imx219" }, {} },' build/imx219.c
  echo obj-m += $(cd build; ls *.c | sed 's/c$/o/') >build/Kbuild
  make -s -j2 -C "tree/usr/src/$headers" M="$PWD/build" CONFIG_DEBUG_INFO_BTF_MODULES= modules
  cp build/*.ko image/
  rm -r image/modules
  pick_modules virtio_pci $(modinfo -F depends build/*.ko | tr , ' ')
`;

const sourceOf = (name) => readFileSync(new URL(name, import.meta.url), "utf8");
const kernelPackage = () => process.env.LAB_KERNEL ?? "linux-image-amd64";

/**
 * A folder with `vmlinuz`, `modules/` and `v4l2loopback.ko`. LAB_KERNEL names another of Debian's kernel metapackages.
 */
export function kernelImage(name = kernelPackage()) {
  return cached(name, UNPACK, name);
}

/** The same, with vimc, imx219, ov5647 and a board for each of those two. */
export function imageWithSensors(name = kernelPackage()) {
  return cached(`${name}-sensors`, WITH_SENSORS, name, sourceOf("csi.c"));
}

/** Linux 6.12, with imx219, tc358743 and the boards of pi5.c. */
export function imageWithPi5(name = "linux-image-6.12-amd64") {
  return cached(`${name}-pi5`, WITH_PI_5, name, sourceOf("pi5.c"));
}
