using System.Buffers;
using System.Buffers.Text;

namespace Tandem.Net;

/// <summary>The body of an HTTP request that has <c>Transfer-Encoding: chunked</c> (RFC 9112 7.1).</summary>
internal static class HttpChunks
{
    /// <summary>Finds the end of the request, going on from the chunk at <see cref="FrameProgress.Chunk"/>.</summary>
    /// <param name="content">Takes the data of the chunks that are passed.</param>
    public static Frame Find(
        ReadOnlySpan<byte> data, int maxMessage, ref FrameProgress progress, IBufferWriter<byte>? content = null)
    {
        Frame unfinished = data.Length < maxMessage ? Frame.Partial : Frame.TooLong(maxMessage);
        data = data[..Math.Min(data.Length, maxMessage)];
        while (data[progress.Chunk..].IndexOf("\r\n"u8) is >= 0 and var lineLength)
        {
            ReadOnlySpan<byte> rest = data[progress.Chunk..];
            if (!Utf8Parser.TryParse(rest, out uint size, out int digits, 'x')
                || rest[digits] is not ((byte)'\r' or (byte)';' or (byte)' '))
            {
                return Frame.Bad("a chunk does not begin with its size");
            }

            if (size == 0)
            {
                // Trailer lines may follow the last chunk.
                int end = rest.IndexOf("\r\n\r\n"u8);
                return end < 0 ? unfinished : Frame.Message(progress.Chunk + end + 4);
            }

            if (size > rest.Length - lineLength - 4)
            {
                return size < maxMessage ? unfinished : Frame.TooLong(maxMessage);
            }

            content?.Write(rest.Slice(lineLength + 2, (int)size));
            progress.Chunk += lineLength + (int)size + 4;
        }

        return unfinished;
    }
}
