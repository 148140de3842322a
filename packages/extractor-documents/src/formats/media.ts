/** How files begin, in hexadecimal. Each has a byte that text does not, or is too long to be a word. */
const SIGNATURES = new RegExp(
  `^(${[
    'ffd8ff', // JPEG
    '89504e470d0a1a0a', // PNG
    '474946383[79]61', // GIF
    '49492[ab]00|4d4d002[ab]', // TIFF
    '424d.{8}00000000', // BMP
    '0000000c6a502020', // JPEG 2000
    '52494646.{8}(57454250|57415645|41564920)', // WebP, WAV, AVI
    '0000.{4}66747970', // MP4, QuickTime, HEIC, AVIF
    '4944330[234]00|fff[23b]', // MP3
    '4f67675300', // Ogg
    '664c6143[08]0', // FLAC
    '1a45dfa3', // Matroska, WebM
    '3026b2758e66cf11', // WMV, WMA
    '000001b[3a]', // MPEG
  ].join('|')})`,
);

/** Whether the bytes begin as an image, a sound or a video does. */
export function isMedia(bytes: Uint8Array): boolean {
  return SIGNATURES.test(Buffer.from(bytes.subarray(0, 12)).toString('hex'));
}
