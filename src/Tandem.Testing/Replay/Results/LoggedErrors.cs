using Tandem.Proxy;
using Tandem.Proxy.Tracing;

namespace Tandem.Testing.Replay;

/// <summary>The first errors of the server's log, masked. One may explain a difference, as a failed query does.</summary>
internal sealed class LoggedErrors(Secrets secrets)
{
    public const int MaxErrors = 5;

    public List<string> Texts { get; } = [];

    public void Add(LoggedEntry entry)
    {
        // What the script logs itself is no error, whatever its level.
        if (Texts.Count == MaxErrors || entry.Level > LogLevel.Error || entry.Source is "xlog" or "<script>" or "acc")
        {
            return;
        }

        // Ports and counts differ from one time to the next.
        string text = secrets.Mask(entry.Text);
        if (!Texts.Exists(known => known.Where(char.IsLetter).SequenceEqual(text.Where(char.IsLetter))))
        {
            Texts.Add(text);
        }
    }
}
