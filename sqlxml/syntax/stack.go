package syntax

/*
#include <pthread.h>

static size_t thread_stack_size(void) {
	pthread_attr_t attributes;
	size_t size = 0;
	if (pthread_attr_init(&attributes) == 0) {
		pthread_attr_getstacksize(&attributes, &size);
		pthread_attr_destroy(&attributes);
	}
	return size;
}
*/
import "C"

import "golang.org/x/sys/unix"

// parserStack returns the bytes of stack that C code has on any thread. The Go runtime starts
// threads with the C library's default, which on musl is 128 KiB whatever RLIMIT_STACK says.
// That limit still holds for the first thread.
func parserStack() uint64 {
	const smallestDefault = 128 << 10
	size := uint64(C.thread_stack_size())
	if size == 0 {
		size = smallestDefault
	}
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_STACK, &limit) == nil {
		size = min(size, limit.Cur)
	}
	return size
}
