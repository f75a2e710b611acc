/* Serves the dashboard's files, the manual and the examples from memory. */
#include "daemon/http/files.h"

#include <string.h>

#include "common/memory.h"
#include "daemon/http/request.h"
#include "rig/examples.h"

/* mk/web.am lists them. */
extern const struct whr_embedded_file whr_web_files[], whr_manual_files[];

static const char *media_type(const char *path)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".svg", "image/svg+xml"},
        {".png", "image/png"},
    };
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < WHR_COUNT(types); i++)
        if (strcmp(ending, types[i][0]) == 0)
            return types[i][1];
    return "text/plain; charset=utf-8";
}

const struct whr_embedded_file *whr_web_file_find(const char *path)
{
    static const struct {
        const char *path;
        const struct whr_embedded_file *files;
    } folders[] = {{"/docs/", whr_manual_files}, {"/examples/", whr_examples}};
    for (size_t i = 0; i < WHR_COUNT(folders); i++)
        if (strncmp(path, folders[i].path, strlen(folders[i].path)) == 0)
            return whr_embedded_find(folders[i].files, path + strlen(folders[i].path));
    return whr_embedded_find(whr_web_files, strcmp(path, "/") == 0 ? "/index.html" : path);
}

void whr_reply_web_file(struct whr_request *request, const struct whr_embedded_file *file)
{
    const char *held = whr_request_header(request, "If-None-Match");
    struct MHD_Response *response =
        MHD_create_response_from_buffer(file->size, (void *)file->bytes, MHD_RESPMEM_PERSISTENT);
    MHD_add_response_header(response, "ETag", file->etag);
    MHD_add_response_header(response, "Cache-Control", "no-cache");
    whr_reply(request, held && strstr(held, file->etag) ? MHD_HTTP_NOT_MODIFIED : MHD_HTTP_OK,
              media_type(file->path), response);
}
