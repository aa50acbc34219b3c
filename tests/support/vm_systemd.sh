# Makes the host's systemd the guest's init, with logind, polkitd and a user who can log in, and
# runs the arguments as a service. Every change here stays in the guest's memory.
set -eu

# What the host has enabled would start too: databases, timers, a panel for every desktop.
for folder in /run /etc/systemd /etc/xdg/autostart /lib/systemd/*-generators \
    /lib/systemd/system/*.target.wants /lib/systemd/user/graphical-session*.wants; do
    [ ! -d "$folder" ] || /busybox mount -t tmpfs -o mode=755 none "$folder"
done
rm -f /.dockerenv /etc/machine-id /etc/nologin /etc/profile.d/* /etc/update-motd.d/*
echo 0123456789abcdef0123456789abcdef >/etc/machine-id
echo freezer >/sys/power/pm_test
echo 1 >/sys/module/suspend/parameters/pm_test_delay

# The password is "secret".
hash='$1$plexyd$uyZJqNz.pCpJcYTiiyA3d0'
echo "tester:$hash:4321:4321::/run/tester:/bin/sh" >>/etc/passwd
echo "tester:x:4321:" >>/etc/group
install -d -o 4321 -g 4321 /run/tester
# The project and its Python may lie in a private home.
python=$(command -v python3)
for path in "$PWD/." "$python" "$(readlink -f "$python")"; do
    while path=$(dirname "$path") && [ "$path" != / ]; do chmod a+rx "$path"; done
done

cd /etc/systemd
mkdir -p system/getty@.service.d system/service.d
# The usual limits can be too short for an emulated processor on a busy host.
printf '[Manager]\nDefaultTimeoutStartSec=infinity\n' | tee system.conf >user.conf
printf '[Service]\nWatchdogSec=0\n' >system/service.d/patience.conf
# A sleep that waits for this limit, and not for the server, fails its test.
printf '[Login]\nNAutoVTs=0\nReserveVT=0\nInhibitDelayMaxSec=1h\nUserStopDelaySec=infinity\n' \
    >logind.conf
cat >system/getty@.service.d/autologin.conf <<UNIT
[Service]
Type=simple
Restart=no
ExecStart=
ExecStart=/sbin/agetty --autologin tester --noissue %I linux
UNIT
cat >system/tests.service <<UNIT
[Unit]
Wants=systemd-udev-trigger.service systemd-udevd.service systemd-journald.service
Wants=dbus.service systemd-logind.service polkit.service
After=systemd-udev-trigger.service systemd-logind.service polkit.service
SuccessAction=poweroff-immediate
FailureAction=poweroff-immediate
[Service]
ExecStart=/bin/sh /run/tests
StandardOutput=file:/dev/ttyS0
UNIT
cd "$OLDPWD"

export PROJECT="$PWD"
{
    export -p
    echo 'cd "$PROJECT"'
    printf exec
    for word; do printf " '%s'" "$(printf %s "$word" | sed "s/'/'\\\\''/g")"; done
} >/run/tests
exec env -i /lib/systemd/systemd --unit=tests.service
