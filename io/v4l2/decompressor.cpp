#include "io/v4l2/decompressor.hpp"

#include <libv4lconvert.h>

#include <algorithm>

#include "dsp/error.hpp"
#include "io/media/ffmpeg.hpp"

namespace backporch::v4l2 {
namespace {

/// libavcodec, because libv4l rejects some 4:2:2 JPEGs, and would go through RGB.
class JpegDecompressor : public Decompressor {
 public:
  JpegDecompressor() : codec_(ffmpeg::own(avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_MJPEG)))) {
    codec_->err_recognition = AV_EF_EXPLODE;
    // Cameras' harmless oddities would be reported for every frame.
    codec_->log_level_offset = AV_LOG_TRACE;
    if (avcodec_open2(codec_.get(), nullptr, nullptr) < 0) {
      throw InputError("This build of FFmpeg cannot decode MJPEG", "Add ,format=YUYV to the operand");
    }
  }

  bool decode(std::span<std::uint8_t> data, VideoFrame& frame) override {
    // A packet that owns no memory is copied, with the padding that the decoder needs.
    packet_->data = data.data();
    packet_->size = static_cast<int>(data.size());
    if (data.empty() || avcodec_send_packet(codec_.get(), packet_.get()) < 0 ||
        avcodec_receive_frame(codec_.get(), picture_.get()) < 0) {
      return false;
    }
    std::copy_n(picture_->data, frame.planes.size(), frame.planes.begin());
    std::copy_n(picture_->linesize, frame.strides.size(), frame.strides.begin());
    frame.width = picture_->width;
    frame.height = picture_->height;
    frame.pixel_format = picture_->format;
    frame.full_range = picture_->color_range != AVCOL_RANGE_MPEG;
    return true;
  }

 private:
  ffmpeg::Owned<AVCodecContext> codec_;
  ffmpeg::Owned<AVPacket> packet_ = ffmpeg::own(av_packet_alloc());
  ffmpeg::Owned<AVFrame> picture_ = ffmpeg::own(av_frame_alloc());
};

class LibV4lDecompressor : public Decompressor {
 public:
  LibV4lDecompressor(int fd, const Format& format)
      : converter_(v4lconvert_create(fd), v4lconvert_destroy),
        rgb_(3 * static_cast<std::size_t>(format.width) * format.height + AV_INPUT_BUFFER_PADDING_SIZE) {
    if (!converter_) throw std::bad_alloc();
    from_.fmt.pix = {.width = static_cast<unsigned>(format.width),
                     .height = static_cast<unsigned>(format.height),
                     .pixelformat = format.fourcc,
                     .field = V4L2_FIELD_NONE,
                     .bytesperline = static_cast<unsigned>(format.memory[0].stride),
                     .sizeimage = static_cast<unsigned>(format.memory[0].bytes)};
    to_ = from_;
    to_.fmt.pix.pixelformat = V4L2_PIX_FMT_RGB24;
    to_.fmt.pix.bytesperline = 3 * format.width;
    to_.fmt.pix.sizeimage = rgb_.size();
  }

  bool decode(std::span<std::uint8_t> data, VideoFrame& frame) override {
    frame.planes = {rgb_.data()};
    frame.strides = {static_cast<int>(to_.fmt.pix.bytesperline)};
    frame.width = static_cast<int>(to_.fmt.pix.width);
    frame.height = static_cast<int>(to_.fmt.pix.height);
    frame.pixel_format = AV_PIX_FMT_RGB24;
    frame.full_range = true;
    return v4lconvert_convert(converter_.get(), &from_, &to_, data.data(), static_cast<int>(data.size()),
                              rgb_.data(), static_cast<int>(rgb_.size())) >= 0;
  }

 private:
  std::unique_ptr<v4lconvert_data, void (*)(v4lconvert_data*)> converter_;
  v4l2_format from_{.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
  v4l2_format to_{};
  std::vector<std::uint8_t> rgb_;
};

}  // namespace

bool can_decompress(int fd, std::uint32_t fourcc) {
  if (is_jpeg(fourcc)) return true;
  // libv4l has no list to ask, but answers EINVAL for a format that it does not know.
  std::vector<std::uint8_t> blank(4 * 320 * 240);
  LibV4lDecompressor trial(fd,
                           {.fourcc = fourcc, .width = 320, .height = 240, .memory = {{320, blank.size()}}});
  VideoFrame frame;
  return trial.decode(blank, frame) || errno != EINVAL;
}

std::unique_ptr<Decompressor> make_decompressor(int fd, const Format& format) {
  if (is_jpeg(format.fourcc)) return std::make_unique<JpegDecompressor>();
  return std::make_unique<LibV4lDecompressor>(fd, format);
}

}  // namespace backporch::v4l2
