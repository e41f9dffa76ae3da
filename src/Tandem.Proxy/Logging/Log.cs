using System.Buffers;

namespace Tandem.Proxy;

/// <summary>A server's log. Text from outside cannot forge an entry or reach a terminal as control codes.</summary>
internal sealed class Log(LogSink sink)
{
    private static readonly SearchValues<byte> Controls =
        SearchValues.Create([.. Enumerable.Range(0, 32).Where(code => code != '\t').Select(code => (byte)code), 127]);

    /// <summary>The most detailed level that is written.</summary>
    public LogLevel Level { get; set; } = LogLevel.Warning;

    /// <summary>Null while every module follows the server.</summary>
    public ModuleLogSettings? Modules { get; set; }

    /// <summary>What a script says under no module's name counts as <c>xlog</c>'s.</summary>
    public static string ModuleOf(string source) => source is "<script>" or "" ? "xlog" : source;

    public LogLevel LevelOf(string module) =>
        Modules is { } modules && modules.Levels.TryGetValue(module, out LogLevel own) ? own : Level;

    public bool IsEnabled(LogLevel level, string module = ModuleAttribute.Core) => level <= LevelOf(module);

    public void Write(LogLevel level, string source, string text, in LogContext about = default)
    {
        if (IsEnabled(level, source))
        {
            Emit(level, source, Text.From(text, Origin.Message), about);
        }
    }

    /// <summary>Writes whatever the level, for a caller that has made its own check.</summary>
    public void Emit(
        LogLevel level,
        string source,
        Text text,
        in LogContext about = default,
        string? facility = null,
        LogAuthor? author = null)
    {
        sink(new LogEntry
        {
            Level = level,
            Source = source,
            Text = Harmless(text[..text.Span.TrimEnd("\r\n"u8).Length]),
            Prefix = Harmless(about.Prefix),
            CallId = about.CallId[..Math.Min(about.CallId.Length, LogEntry.MaxCallId)],
            Place = about.Place,
            Facility = Modules?.Facilities.GetValueOrDefault(author?.Module ?? ModuleOf(source)) ?? facility,
            Author = author,
            Worker = about.Worker,
        });
    }

    private static ReadOnlySpan<byte> Harmless(Text text)
    {
        if (!text.Span.ContainsAny(Controls))
        {
            return text.Span;
        }

        var writer = new MessageWriter(text.Length + 64);
        for (int start = 0; start < text.Length;)
        {
            Text piece = text.PieceAt(start);
            start += piece.Length;
            if (piece.Origin == Origin.Script)
            {
                writer.Write(piece.Span);
            }
            else
            {
                Escape(piece.Span, writer);
            }
        }

        return writer.Written;
    }

    // A logged message keeps its lines, but indented, so that none of them reads as an entry.
    private static void Escape(ReadOnlySpan<byte> text, MessageWriter writer)
    {
        for (int i = 0; i < text.Length; i++)
        {
            byte letter = text[i];
            if (letter == '\n')
            {
                writer.Write("\n\t"u8);
            }
            else if (!Controls.Contains(letter))
            {
                writer.Write(letter);
            }
            else if (!text[i..].StartsWith("\r\n"u8))
            {
                writer.Write("\\x"u8);
                Hex.Write(letter, 2, writer);
            }
        }
    }
}
