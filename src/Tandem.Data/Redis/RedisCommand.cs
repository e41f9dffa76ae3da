using System.Buffers;
using System.Text;
using Tandem.Data.Services;

namespace Tandem.Data.Redis;

/// <summary>A command's name and arguments, which may hold any bytes.</summary>
internal sealed class RedisCommand(IReadOnlyList<byte[]> words)
{
    public RedisCommand(params string[] words)
        : this([.. words.Select(Encoding.UTF8.GetBytes)])
    {
    }

    public IReadOnlyList<byte[]> Words => words;

    /// <summary>In capitals.</summary>
    public string Name => field ??= Encoding.Latin1.GetString(words[0]).ToUpperInvariant();

    public long Size => words.Sum(word => (long)word.Length);

    /// <summary>
    /// Reads a format as hiredis does: spaces part the words, <c>%s</c> is the next argument and <c>%%</c> a percent
    /// sign. Neither means anything in text from outside.
    /// </summary>
    public static Parsed<RedisCommand> FromScript(IReadOnlyList<Text> pieces, ReadOnlySpan<Text> arguments)
    {
        List<byte[]> words = [];
        List<byte>? word = null;
        for (int index = 0; index < pieces.Count; index++)
        {
            ReadOnlySpan<byte> rest = pieces[index].Span;
            if (!TextPieces.IsOwn(pieces, index))
            {
                (word ??= []).AddRange(rest);
                continue;
            }

            for (; !rest.IsEmpty; rest = rest[(rest is [(byte)'%', _, ..] ? 2 : 1)..])
            {
                switch (rest)
                {
                    case [(byte)' ', ..]:
                        words.AddRange(word is null ? [] : [[.. word]]);
                        word = null;
                        break;
                    case [(byte)'%', (byte)'s', ..] when !arguments.IsEmpty:
                        (word ??= []).AddRange(arguments[0].Span);
                        arguments = arguments[1..];
                        break;
                    case [(byte)'%', not (byte)'%', ..]:
                        return new Refusal("a `%` in the command is neither `%%` nor a `%s` that has its argument");
                    default:
                        (word ??= []).Add(rest[0]);
                        break;
                }
            }
        }

        words.AddRange(word is null ? [] : [[.. word]]);
        return words.Count > 0 ? new RedisCommand(words) : new Refusal("the command is empty");
    }

    /// <summary>As an array of bulk strings, in which no byte is special.</summary>
    public void WriteTo(IBufferWriter<byte> output)
    {
        Encoding.ASCII.GetBytes($"*{words.Count}\r\n", output);
        foreach (byte[] word in words)
        {
            Encoding.ASCII.GetBytes($"${word.Length}\r\n", output);
            output.Write(word);
            output.Write("\r\n"u8);
        }
    }

    public override string ToString() => string.Join(' ', words.Select(word => Encoding.UTF8.GetString(word)));
}
