/* The dashboard's files, built into the program. */
#ifndef WHR_DAEMON_HTTP_FILES_H
#define WHR_DAEMON_HTTP_FILES_H

#include "common/embedded.h"

struct whr_request;

const struct whr_embedded_file *whr_web_file_find(const char *path); /* or NULL */
void whr_reply_web_file(struct whr_request *request, const struct whr_embedded_file *file);

#endif
