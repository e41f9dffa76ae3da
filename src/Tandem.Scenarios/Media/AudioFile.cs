using System.Buffers.Binary;

namespace Tandem.Scenarios.Media;

/// <summary>A file for <c>rtp_stream</c>: bare samples, or WAV whatever its name.</summary>
internal static class AudioFile
{
    private const int RiffHeader = 12;
    private const int ChunkHeader = 8;

    /// <exception cref="InvalidDataException">It has none.</exception>
    public static ReadOnlyMemory<byte> FindSamples(ReadOnlyMemory<byte> file)
    {
        ReadOnlyMemory<byte> samples = IsWav(file.Span) ? FindDataChunk(file[RiffHeader..]) : file;
        return samples.IsEmpty ? throw new InvalidDataException("it holds no samples") : samples;
    }

    private static bool IsWav(ReadOnlySpan<byte> file) =>
        file.Length >= RiffHeader && file.StartsWith("RIFF"u8) && file[8..].StartsWith("WAVE"u8);

    private static ReadOnlyMemory<byte> FindDataChunk(ReadOnlyMemory<byte> chunks)
    {
        while (chunks.Length >= ChunkHeader)
        {
            long size = BinaryPrimitives.ReadUInt32LittleEndian(chunks.Span[4..]);
            ReadOnlyMemory<byte> rest = chunks[ChunkHeader..];
            if (chunks.Span.StartsWith("data"u8))
            {
                // A program that writes to a pipe cannot know the size, and claims too much.
                return rest[..(int)Math.Min(size, rest.Length)];
            }

            // Chunks begin at even offsets.
            chunks = rest[(int)Math.Min(size + (size & 1), rest.Length)..];
        }

        throw new InvalidDataException("it is a WAV file without a data chunk");
    }
}
