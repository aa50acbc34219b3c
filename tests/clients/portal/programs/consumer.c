/* consumer FD NODE FILE: keeps a stream's newest frame in a PPM file, and reports each buffer. */
#include <pipewire/pipewire.h>
#include <spa/param/video/format-utils.h>
#include <stdio.h>
#include <stdlib.h>

static struct pw_stream *stream;
static struct spa_video_info_raw format;
static const char *path;

static const struct spa_pod *meta(struct spa_pod_builder *b, int type, int least, int most)
{
    return spa_pod_builder_add_object(b, SPA_TYPE_OBJECT_ParamMeta, SPA_PARAM_Meta,
        SPA_PARAM_META_type, SPA_POD_Id(type),
        SPA_PARAM_META_size, SPA_POD_CHOICE_RANGE_Int(most, least, most));
}

static void param_changed(void *data, uint32_t id, const struct spa_pod *param)
{
    uint8_t room[1024];
    struct spa_pod_builder b = SPA_POD_BUILDER_INIT(room, sizeof room);
    if (id != SPA_PARAM_Format || !param)
        return;
    spa_format_video_raw_parse(param, &format);
    const struct spa_pod *params[] = {
        spa_pod_builder_add_object(&b, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers,
            SPA_PARAM_BUFFERS_dataType, SPA_POD_CHOICE_FLAGS_Int(1 << SPA_DATA_MemFd)),
        meta(&b, SPA_META_VideoDamage, 16, 256),
        meta(&b, SPA_META_Cursor, 64, 1 << 20),
    };
    pw_stream_update_params(stream, params, SPA_N_ELEMENTS(params));
}

static void save(const struct spa_data *data)
{
    char partial[4096];
    snprintf(partial, sizeof partial, "%s.new", path);
    FILE *file = fopen(partial, "w");
    fprintf(file, "P6 %u %u 255\n", format.size.width, format.size.height);
    for (uint32_t y = 0; y < format.size.height; y++) {
        const uint8_t *pixel = (uint8_t *)data->data + y * data->chunk->stride;
        for (uint32_t x = 0; x < format.size.width; x++, pixel += 4)
            for (int channel = 2; channel >= 0; channel--)
                putc_unlocked(pixel[channel], file);
    }
    fclose(file);
    rename(partial, path);
}

static void report(struct spa_buffer *buffer)
{
    struct spa_region *damage =
        spa_buffer_find_meta_data(buffer, SPA_META_VideoDamage, sizeof *damage);
    struct spa_meta_cursor *cursor =
        spa_buffer_find_meta_data(buffer, SPA_META_Cursor, sizeof *cursor);
    if (buffer->datas[0].chunk->size)
        save(buffer->datas);
    printf("{\"damage\": [%d, %d, %u, %u], \"cursor\": ", damage->position.x, damage->position.y,
        damage->size.width, damage->size.height);
    if (cursor && spa_meta_cursor_is_valid(cursor)) {
        struct spa_meta_bitmap *bitmap = SPA_PTROFF(cursor, cursor->bitmap_offset, void);
        const uint32_t *pixels = SPA_PTROFF(bitmap, bitmap->offset, void);
        int solid = 0;
        for (uint32_t i = 0; i < bitmap->size.width * bitmap->size.height; i++)
            solid += pixels[i] >> 24 == 255;
        printf("[%d, %d], \"solid\": %d}\n", cursor->position.x, cursor->position.y, solid);
    } else {
        puts("null}");
    }
    fflush(stdout);
}

static void process(void *data)
{
    for (struct pw_buffer *buffer; (buffer = pw_stream_dequeue_buffer(stream));) {
        report(buffer->buffer);
        pw_stream_queue_buffer(stream, buffer);
    }
}

int main(int argc, char **argv)
{
    static const struct pw_stream_events events = {
        PW_VERSION_STREAM_EVENTS, .param_changed = param_changed, .process = process};
    struct spa_hook hook;
    uint8_t room[1024];
    struct spa_pod_builder b = SPA_POD_BUILDER_INIT(room, sizeof room);
    path = argv[3];
    pw_init(NULL, NULL);
    struct pw_main_loop *loop = pw_main_loop_new(NULL);
    struct pw_context *context = pw_context_new(pw_main_loop_get_loop(loop), NULL, 0);
    stream = pw_stream_new(pw_context_connect_fd(context, atoi(argv[1]), NULL, 0), "consumer",
        pw_properties_new(PW_KEY_MEDIA_TYPE, "Video", PW_KEY_MEDIA_CATEGORY, "Capture", NULL));
    pw_stream_add_listener(stream, &hook, &events, NULL);
    const struct spa_pod *wanted = spa_pod_builder_add_object(&b,
        SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat,
        SPA_FORMAT_mediaType, SPA_POD_Id(SPA_MEDIA_TYPE_video),
        SPA_FORMAT_mediaSubtype, SPA_POD_Id(SPA_MEDIA_SUBTYPE_raw),
        SPA_FORMAT_VIDEO_format, SPA_POD_Id(SPA_VIDEO_FORMAT_BGRx));
    pw_stream_connect(stream, PW_DIRECTION_INPUT, atoi(argv[2]),
        PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS, &wanted, 1);
    return pw_main_loop_run(loop);
}
