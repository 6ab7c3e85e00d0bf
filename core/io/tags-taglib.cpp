/* In C++, because the C binding of TagLib 1 has no property map. */
#include "io/tags-taglib.h"

#include <apetag.h>
#include <attachedpictureframe.h>
#include <fcntl.h>
#include <fileref.h>
#include <flacpicture.h>
#include <id3v1tag.h>
#include <id3v2tag.h>
#include <mp4file.h>
#include <mpegfile.h>
#include <tbytevectorstream.h>
#include <tdebuglistener.h>
#include <tfilestream.h>
#include <tpropertymap.h>
#include <wavfile.h>
#include <xiphcomment.h>

using namespace TagLib;

namespace
{

/* TagLib would print its complaints. */
void silence()
{
    struct Silence : DebugListener {
        Silence()
        {
            setDebugListener(this);
        }
        void printMessage(const String & /* message */) override
        {
        }
    };
    static const Silence listener;
}

ByteVector vector_of(GBytes *bytes)
{
    return {static_cast<const char *>(g_bytes_get_data(bytes, nullptr)),
            static_cast<unsigned>(g_bytes_get_size(bytes))};
}

GBytes *bytes_of(const ByteVector &vector)
{
    return g_bytes_new(vector.data(), vector.size());
}

/* TagLib parses an ID3 tag only as part of a file, so this puts it in a WAV with nothing else. */
class Id3
{
  public:
    explicit Id3(GBytes *bytes) : stream(wrap(bytes)), file(&stream, false)
    {
    }
    ID3v2::Tag &tag()
    {
        return *file.ID3v2Tag();
    }

  private:
    static ByteVector wrap(GBytes *bytes)
    {
        ByteVector form("WAVE");
        if (bytes) {
            const ByteVector id3 = vector_of(bytes);
            form.append("id3 ").append(ByteVector::fromUInt(id3.size(), false)).append(id3);
        }
        return ByteVector("RIFF").append(ByteVector::fromUInt(form.size(), false)).append(form);
    }
    ByteVectorStream stream;
    RIFF::WAV::File file;
};

PropertyMap properties_of(const QvTags *tags)
{
    PropertyMap properties;
    for (guint i = 0; i < tags->texts->len; i++) {
        const QvTag &tag = g_array_index(tags->texts, QvTag, i);
        properties[String(tag.key, String::UTF8)].append(String(tag.value, String::UTF8));
    }
    return properties;
}

void add_texts(QvTags *tags, const PropertyMap &found)
{
    const PropertyMap known = properties_of(tags);
    for (const auto &property : found)
        if (!known.contains(property.first))
            for (const String &value : property.second)
                qv_tags_add(tags, property.first.toCString(true), value.toCString(true));
}

void add_picture(QvTags *tags, const ByteVector &data, const String &mime_type, int type,
                 const String &description)
{
    FLAC::Picture picture;
    picture.setData(data);
    picture.setMimeType(mime_type);
    picture.setType(static_cast<FLAC::Picture::Type>(type));
    picture.setDescription(description);
    g_ptr_array_add(tags->pictures, bytes_of(picture.render()));
}

void add_comments(QvTags *tags, Ogg::XiphComment &comments)
{
    add_texts(tags, comments.properties());
    for (const FLAC::Picture *picture : comments.pictureList())
        g_ptr_array_add(tags->pictures, bytes_of(picture->render()));
}

void add_mp4(QvTags *tags, const MP4::Tag &tag)
{
    PropertyMap found = tag.properties();
    /* An item that TagLib has no key for may still be text, such as "----:com.apple.iTunes:KEY". */
    const StringList unknown = found.unsupportedData();
    for (const String &name : unknown) {
        const StringList values = tag.item(name).toStringList();
        if (name.startsWith("----:") && !values.isEmpty())
            found.insert(name.substr(name.rfind(":") + 1), values);
        else if (name.startsWith("----:"))
            tags->has_more_elsewhere = TRUE;
    }
    /* TagLib 1 gives the encoder's name this key. */
    if (TAGLIB_MAJOR_VERSION == 1 && tag.contains("\251too"))
        found.erase("ENCODEDBY").insert(QV_TAG_ENCODER, tag.item("\251too").toStringList());
    add_texts(tags, found);
    for (const MP4::CoverArt &art : tag.item("covr").toCoverArtList())
        add_picture(tags, art.data(),
                    art.format() == MP4::CoverArt::PNG   ? "image/png"
                    : art.format() == MP4::CoverArt::BMP ? "image/bmp"
                    : art.format() == MP4::CoverArt::GIF ? "image/gif"
                                                         : "image/jpeg",
                    FLAC::Picture::FrontCover, "");
}

void add_keys(GPtrArray *keys, const PropertyMap &properties)
{
    for (const auto &property : properties)
        g_ptr_array_add(keys, g_strdup(property.first.toCString(true)));
}

} // namespace

void qv_tags_read_id3(QvTags *tags, GBytes *id3)
{
    silence();
    Id3 parsed(id3);
    const PropertyMap found = parsed.tag().properties();
    add_texts(tags, found);
    for (const String &name : found.unsupportedData())
        (tags->id3 ? tags->has_more_elsewhere : tags->has_more_in_id3) |= !name.startsWith("APIC");
    for (const ID3v2::Frame *frame : parsed.tag().frameList("APIC"))
        if (const auto *art = dynamic_cast<const ID3v2::AttachedPictureFrame *>(frame))
            add_picture(tags, art->picture(), art->mimeType(), art->type(), art->description());
    if (!tags->id3)
        tags->id3 = g_bytes_ref(id3);
}

void qv_tags_read_comments(QvTags *tags, GBytes *vorbis_comments)
{
    silence();
    Ogg::XiphComment comments(vector_of(vorbis_comments));
    add_comments(tags, comments);
}

gboolean qv_tags_read_file(QvTags *tags, const char *path)
{
    silence();
    /* Given a name, TagLib would go by its extension. The stream closes the descriptor. */
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return FALSE;
    FileStream stream(fd, true);
    const FileRef reference(&stream, false);
    if (reference.isNull() || !reference.tag())
        return FALSE;
    if (auto *comments = dynamic_cast<Ogg::XiphComment *>(reference.tag())) {
        add_comments(tags, *comments);
        return TRUE;
    }
    if (const auto *tag = dynamic_cast<const MP4::Tag *>(reference.tag())) {
        add_mp4(tags, *tag);
        return FALSE;
    }
    auto *mp3 = dynamic_cast<MPEG::File *>(reference.file());
    if (!mp3)
        return FALSE;
    if (mp3->hasID3v2Tag())
        add_texts(tags, mp3->ID3v2Tag()->properties());
    if (mp3->hasAPETag())
        add_texts(tags, mp3->APETag()->properties());
    if (mp3->hasID3v1Tag())
        add_texts(tags, mp3->ID3v1Tag()->properties());
    return mp3->hasID3v2Tag() || mp3->hasAPETag() || mp3->hasID3v1Tag();
}

GBytes *qv_tags_render_id3(const QvTags *tags, GPtrArray *lost_keys)
{
    silence();
    Id3 parsed(tags->id3);
    ID3v2::Tag &tag = parsed.tag();
    add_keys(lost_keys, tag.setProperties(properties_of(tags).erase(QV_TAG_ENCODER)));
    tag.removeFrames("APIC");
    for (guint i = 0; i < tags->pictures->len; i++) {
        const FLAC::Picture picture(vector_of(static_cast<GBytes *>(tags->pictures->pdata[i])));
        auto *frame = new ID3v2::AttachedPictureFrame;
        frame->setPicture(picture.data());
        frame->setMimeType(picture.mimeType());
        frame->setType(static_cast<ID3v2::AttachedPictureFrame::Type>(picture.type()));
        frame->setDescription(picture.description());
        tag.addFrame(frame);
    }
    return tag.isEmpty() ? nullptr : bytes_of(tag.render());
}

GBytes *qv_tags_render_comments(const QvTags *tags, QvCommentParams params, GPtrArray *lost_keys)
{
    silence();
    PropertyMap properties = properties_of(tags);
    if (!params.with_encoder)
        properties.erase(QV_TAG_ENCODER);
    if (params.channel_mask) {
        g_autofree char *mask = g_strdup_printf("0x%04X", params.channel_mask);
        properties.insert("WAVEFORMATEXTENSIBLE_CHANNEL_MASK", String(mask));
    }
    Ogg::XiphComment comments;
    add_keys(lost_keys, comments.setProperties(properties));
    for (guint i = 0; params.with_pictures && i < tags->pictures->len; i++)
        comments.addPicture(
            new FLAC::Picture(vector_of(static_cast<GBytes *>(tags->pictures->pdata[i]))));
    return bytes_of(comments.render(false));
}
