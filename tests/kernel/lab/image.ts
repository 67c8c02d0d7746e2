// Fetches Debian's kernel once, and keeps the parts that the lab boots. It is unpacked, never installed.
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

/** A folder with `vmlinuz`, `modules/` and `v4l2loopback.ko`. LAB_KERNEL names another of Debian's kernel metapackages. */
export function kernelImage(name = process.env.LAB_KERNEL ?? "linux-image-amd64") {
  return cached(name, UNPACK, name);
}
