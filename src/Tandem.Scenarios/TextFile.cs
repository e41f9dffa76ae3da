using System.Text;

namespace Tandem.Scenarios;

/// <summary>Reads the files that users write, alike with any line ends and with or without a byte order mark.</summary>
internal static class TextFile
{
    /// <summary>The text, raw as <see cref="ByteText"/> has it, with LF for each line end.</summary>
    public static string Read(string path, string name, int maxMegabytes)
    {
        ReadOnlySpan<byte> bytes = ReadBytes(path, name, maxMegabytes);
        bytes = bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => bytes[3..],
            [0xFF, 0xFE, ..] => Encoding.UTF8.GetBytes(Encoding.Unicode.GetString(bytes[2..])),
            [0xFE, 0xFF, ..] => Encoding.UTF8.GetBytes(Encoding.BigEndianUnicode.GetString(bytes[2..])),
            _ => bytes,
        };
        return ByteText.Raw(bytes).Replace("\r\n", "\n").Replace('\r', '\n');
    }

    /// <summary>Reads to the end and does not ask for the size, since the file may be a pipe.</summary>
    public static byte[] ReadBytes(string path, string name, int maxMegabytes)
    {
        try
        {
            using FileStream file = File.OpenRead(path);
            using var content = new MemoryStream();
            byte[] block = new byte[64 * 1024];
            for (int count; (count = file.Read(block)) > 0;)
            {
                content.Write(block, 0, count);
                if (content.Length > maxMegabytes * 1024L * 1024)
                {
                    throw new ScenarioException($"{name} is larger than {maxMegabytes} MB");
                }
            }

            return content.ToArray();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string reason = error switch
            {
                FileNotFoundException or DirectoryNotFoundException => "there is no such file",
                _ when Directory.Exists(path) => "it is a folder",
                _ => error.Message,
            };
            throw new ScenarioException($"cannot read {name}: {reason}");
        }
    }
}
