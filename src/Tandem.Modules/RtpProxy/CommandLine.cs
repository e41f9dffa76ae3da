using System.Buffers;

namespace Tandem.Modules.RtpProxy;

/// <summary>A command of rtpproxy's protocol: words with spaces between them.</summary>
internal sealed class CommandLine
{
    private static readonly SearchValues<byte> WordBytes =
        SearchValues.Create([.. Enumerable.Range('!', '~' - '!' + 1).Select(code => (byte)code)]);

    private readonly MessageWriter _text = new(128);

    /// <param name="command">Its letter, and any modifiers.</param>
    public CommandLine(string command) => _text.Write(Text.From(command).Span);

    /// <summary>
    /// Adds one word, unless it is empty. What could end the word is escaped, the same way each time.
    /// </summary>
    /// <param name="stream">The number of a media stream, which follows a tag; 0 for none.</param>
    public CommandLine Add(Text word, int stream = 0)
    {
        if (!word.IsEmpty)
        {
            _text.Write(' ');
            Percent.Escape(word.Span, WordBytes, _text);
            if (stream > 0)
            {
                _text.Write(';');
                _text.Write(stream);
            }
        }

        return this;
    }

    public byte[] ToBytes() => _text.Written.ToArray();
}
