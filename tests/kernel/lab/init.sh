#!/bin/busybox sh
# The guest's first process. It sees its board's files, read-only under a throwaway layer, and has no route out.
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t devtmpfs dev /dev
for module in $(cat /modules/order); do
  options=
  [ "$module" = vivid.ko ] && options='n_devs=2 multiplanar=1,2 node_types=0x20101,0x101'
  # USB/IP often loses a device when it wakes one from suspend.
  [ "$module" = usbcore.ko ] && options=autosuspend=-1
  insmod "/modules/$module" $options
done
ip link set lo up
ip addr add 10.0.2.15/24 dev eth0
ip link set eth0 up
mount -t 9p -o trans=virtio,version=9p2000.L,ro,cache=loose,msize=512000 root /host
mount -t tmpfs scratch /scratch
cp -a /files /scratch/upper
mkdir /scratch/work
mount -t overlay -o lowerdir=/host,upperdir=/scratch/upper,workdir=/scratch/work root /guest
for system in proc sys dev; do mount -o bind /$system /guest/$system; done
mount -t tmpfs -o mode=755 run /guest/run
cp /webcam.mjs /*.ko /guest/run/ 2>/dev/null
# A timed read from this is a sleep that needs no new process.
mkfifo -m 666 /guest/run/silence
ln -s /proc/self/fd /dev/fd

# Commands come in over a second port, and "STATUS OUTPUT" goes back, each ended by a NUL.
serve() {
  exec <>"$(ls /dev/vport* 2>/dev/null || echo /dev/ttyS1)" >&0
  [ -t 0 ] && stty raw -echo
  exec chroot /guest /bin/bash -c '
    eval "$1"
    printf "0 ready\0"
    while IFS= read -r -d "" job; do
      output=$(eval "$job" 2>&1 </dev/null)
      printf "%s %s\0" $? "$output"
    done
  ' lab "$(cat /environment)"
}
serve &
if [ "$lab_init" ]; then
  until [ "$(readlink /proc/$!/root)" = /guest ]; do sleep 0.1; done
  exec switch_root /guest "$lab_init"
fi
wait $!
poweroff -f
