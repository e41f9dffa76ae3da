using System.Text;

namespace Tandem.Proxy;

/// <summary>Spells an entry as Kamailio does, which is what operators' filters match.</summary>
internal static class LogLine
{
    /// <summary>Writes <c>LEVEL: prefix source: text</c>, with no line end.</summary>
    public static void Write(in LogEntry entry, MessageWriter writer)
    {
        writer.Write(entry.Author?.LevelName is { } name ? Encoding.UTF8.GetBytes(name) : NameOf(entry.Level));
        writer.Write(": "u8);
        writer.Write(entry.Prefix);
        if (entry.Source.Length > 0)
        {
            Encoding.UTF8.GetBytes(entry.Source == ModuleAttribute.Core ? "<core>" : entry.Source, writer);
            writer.Write(": "u8);
        }

        writer.Write(entry.Text);
    }

    public static ReadOnlySpan<byte> NameOf(LogLevel level) => level switch
    {
        <= LogLevel.Alert => "ALERT"u8,
        LogLevel.Bug => "BUG"u8,
        <= LogLevel.Critical => "CRITICAL"u8,
        LogLevel.Error => "ERROR"u8,
        LogLevel.Warning => "WARNING"u8,
        LogLevel.Notice => "NOTICE"u8,
        LogLevel.Info => "INFO"u8,
        _ => "DEBUG"u8,
    };
}
