// Fetches Debian's kernel once, and keeps the parts that the lab boots. It is unpacked, never installed.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const UNPACK = `
  set -euo pipefail
  PATH=$PATH:/usr/sbin:/sbin
  chmod 777 .
  package=$(apt-cache depends "$1" | awk '/Depends: linux-image/ && !done++ {print $2}')
  apt-get download "$package"
  dpkg-deb -x ./*.deb tree
  [[ -d tree/lib/modules ]] || ln -s usr/lib tree/lib
  release=$(ls tree/lib/modules)
  depmod -b tree "$release"
  mkdir -p image/modules
  for module in virtio_pci 9pnet_virtio 9p overlay virtio_net vivid vhci-hcd uvcvideo; do
    modprobe -d tree -S "$release" --show-depends "$module"
  done | awk '$1 == "insmod" && !seen[$2]++ {print $2}' | while read -r file; do
    name=$(basename "$file" .xz)
    xzcat -f "$file" >"image/modules/$name"
    echo "$name"
  done >image/modules/order
  cp "tree/boot/vmlinuz-$release" image/vmlinuz
`;

/** A folder with `vmlinuz` and `modules/`. LAB_KERNEL names another of Debian's kernel metapackages. */
export function kernelImage(name = process.env.LAB_KERNEL ?? "linux-image-amd64") {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "v4l2-remote-lab");
  const image = join(cache, name);
  if (existsSync(image)) return image;
  mkdirSync(cache, { recursive: true });
  const work = mkdtempSync(join(cache, "unpack-"));
  try {
    execFileSync("bash", ["-c", UNPACK, "unpack", name], { cwd: work, stdio: ["ignore", "ignore", "inherit"] });
    renameSync(join(work, "image"), image);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return image;
}
