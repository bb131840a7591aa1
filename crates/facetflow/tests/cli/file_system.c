/* Preloaded, this makes the local disk refuse what other file systems do. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/types.h>

/* Fails with the error number in the environment variable, if that is set. */
static int fail_as(const char *variable) {
    const char *number = getenv(variable);
    if (!number) return 0;
    errno = atoi(number);
    return -1;
}

int flock(int file, int operation) { return fail_as("LOCK_ERROR"); }
int fsync(int file) { return fail_as("SYNC_ERROR"); }
int fdatasync(int file) { return fail_as("SYNC_ERROR"); }

/* As on Windows, a handle that appends cannot shorten its file. */
int ftruncate64(int file, off64_t length) {
    int (*real)(int, off64_t) = dlsym(RTLD_NEXT, "ftruncate64");
    if (!(fcntl(file, F_GETFL) & O_APPEND)) return real(file, length);
    errno = EACCES;
    return -1;
}
