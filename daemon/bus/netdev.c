#include "bus/netdev.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/can.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <stdalign.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MESSAGE_SIZE 1024

int netdev_find(const char *name, bool *up)
{
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	struct ifreq index = { 0 }, flags, address;
	int result;

	if (fd < 0)
		return -errno;
	snprintf(index.ifr_name, sizeof(index.ifr_name), "%s", name);
	flags = address = index;
	if (ioctl(fd, SIOCGIFINDEX, &index) || ioctl(fd, SIOCGIFFLAGS, &flags) ||
	    ioctl(fd, SIOCGIFHWADDR, &address))
		result = -errno;
	else
		result = address.ifr_hwaddr.sa_family == ARPHRD_CAN ? index.ifr_ifindex :
								      -EMEDIUMTYPE;
	*up = result > 0 && flags.ifr_flags & IFF_UP;
	close(fd);
	return result;
}

/* The kernel has queued its answer by the time that the request is sent, so nothing waits. */
static int talk(struct nlmsghdr *request)
{
	struct mnl_socket *netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC | SOCK_NONBLOCK);
	alignas(struct nlmsghdr) char answer[MESSAGE_SIZE];
	ssize_t size = -1;
	int error = 0;

	if (!netlink)
		return -errno;
	if (mnl_socket_sendto(netlink, request, request->nlmsg_len) >= 0)
		size = mnl_socket_recvfrom(netlink, answer, sizeof(answer));
	if (size < 0 || mnl_cb_run(answer, size, 0, 0, NULL, NULL) < 0)
		error = -errno;
	mnl_socket_close(netlink);
	return error;
}

static int set_up(const char *name, bool create)
{
	alignas(struct nlmsghdr) char buffer[MESSAGE_SIZE] = { 0 };
	struct nlmsghdr *request = mnl_nlmsg_put_header(buffer);
	struct ifinfomsg *link = mnl_nlmsg_put_extra_header(request, sizeof(*link));

	request->nlmsg_type = RTM_NEWLINK;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK;
	link->ifi_change = link->ifi_flags = IFF_UP;
	mnl_attr_put_strz(request, IFLA_IFNAME, name);
	if (create) {
		struct nlattr *info;

		request->nlmsg_flags |= NLM_F_CREATE | NLM_F_EXCL;
		mnl_attr_put_u32(request, IFLA_MTU, CAN_MTU);
		info = mnl_attr_nest_start(request, IFLA_LINKINFO);
		mnl_attr_put_strz(request, IFLA_INFO_KIND, "vcan");
		mnl_attr_nest_end(request, info);
	}
	return talk(request);
}

int netdev_ensure(const char *name, struct why *why)
{
	bool up = false;
	int found = netdev_find(name, &up);
	bool missing = found == -ENODEV;
	const char *action = missing ? "create" : "bring up";
	int error;

	if (found == -EMEDIUMTYPE)
		return why_set(
			why, found,
			"%s exists, but is no CAN interface (choose another name with bridge.can or bridge.lin)",
			name);
	error = up ? 0 : set_up(name, missing);
	if (!error)
		return 0;
	if (error == -EOPNOTSUPP)
		return why_set(
			why, error,
			"cannot create %s: this kernel has no vcan (run \"modprobe vcan\", or do without SocketCAN: -s bridge.can=none -s bridge.lin=none)",
			name);
	if (error != -EPERM)
		return why_set(why, error, "cannot %s %s: %s", action, name, strerror(-error));
	return why_set(
		why, error,
		"cannot %s %s: Operation not permitted (run as root or with CAP_NET_ADMIN, or first run \"sudo ip link %s %s up%s\")",
		action, name, missing ? "add" : "set", name, missing ? " mtu 16 type vcan" : "");
}

int netdev_watch(void)
{
	struct sockaddr_nl address = { .nl_family = AF_NETLINK, .nl_groups = RTMGRP_LINK };
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_ROUTE);
	int error;

	if (fd < 0)
		return -errno;
	if (!bind(fd, (struct sockaddr *)&address, sizeof(address)))
		return fd;
	error = -errno;
	close(fd);
	return error;
}
