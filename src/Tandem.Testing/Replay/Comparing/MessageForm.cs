using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>Takes out of a message what is rightly each server's own, so that what is left can be compared.</summary>
internal sealed partial class MessageForm(ReplayOptions options)
{
    /// <summary>Stands for a value that was taken out.</summary>
    public const string Own = "{own}";

    // Each server rounds its own clock to a second.
    private static readonly TimeSpan Rounding = TimeSpan.FromSeconds(2);

    private readonly byte[][] _ignored = [.. options.IgnoredHeaders.Select(Encoding.UTF8.GetBytes)];

    private TimeSpan Drift => Rounding + options.Tolerance;

    /// <summary>The nonce of a challenge, or the next one of Authentication-Info.</summary>
    [GeneratedRegex(@"(?<=[ ,:](?:next)?nonce="")[^""\r\n]*")]
    public static partial Regex Nonce();

    /// <summary>A contact of a registrar's reply, with its URI and its seconds.</summary>
    [GeneratedRegex(@"<([^<>\r\n]*)>[^<,\r\n]*?;expires=(\d{1,18})")]
    public static partial Regex Binding();

    public static int EndOfHeaders(string text) =>
        EmptyLine().Match(text) is { Success: true } end ? end.Index : text.Length;

    /// <summary>For a request that the server made itself.</summary>
    public static string WithoutIdentity(string form) => Identity().Replace(form, Own);

    public static bool ListsBindings(WireMessage message) => message is { Code: 200, Method: "REGISTER" };

    public string Of(WireMessage message, OwnValues values)
    {
        ReadOnlySpan<byte> bytes = message.Traffic.Bytes.Span;
        var form = new StringBuilder(bytes.Length);
        var scanner = HeaderScanner.AfterFirstLine(bytes);
        int copied = 0;
        while (scanner.TryRead(out Header header))
        {
            string line = Encoding.Latin1.GetString(header.Line.Of(bytes));
            form.Append(Encoding.Latin1.GetString(bytes[copied..header.Line.Start]));
            form.Append(IsIgnored(header.Name.Of(bytes)) ? "" : Of(header.Kind, line, message, values));
            copied = header.Line.End;
        }

        return form.Append(Encoding.Latin1.GetString(bytes[copied..])).ToString();
    }

    /// <summary>Kamailio's form, with Tandem's values where the clock or the script lets them differ.</summary>
    public string Reconcile(Sent captured, Sent replayed)
    {
        string form = captured.Form;
        if (form != replayed.Form && ListsBindings(captured.Message))
        {
            ILookup<string, long> seconds = Binding().Matches(replayed.Form).ToLookup(UriOf, SecondsOf);
            form = Binding().Replace(form, binding => seconds[UriOf(binding)]
                .Where(own => Math.Abs(own - SecondsOf(binding)) <= Drift.TotalSeconds)
                .Select(own => $"{binding.Value[..^binding.Groups[2].Length]}{own}")
                .FirstOrDefault(binding.Value));
        }

        if (form == replayed.Form || replayed.Trail?.OwnValues is not { } values)
        {
            return form;
        }

        string[] own = replayed.Form.Split("\r\n");
        return string.Join("\r\n", form.Split("\r\n").Select(line =>
            own.Contains(line) ? line : Array.Find(own, other => DiffersOnlyIn(values, line, other)) ?? line));
    }

    private static string UriOf(Match binding) => binding.Groups[1].Value;

    private static long SecondsOf(Match binding) => long.Parse(binding.Groups[2].Value, CultureInfo.InvariantCulture);

    private static bool DiffersOnlyIn(List<(string Header, string Value)> values, string captured, string replayed)
    {
        string[] ofHeader = [.. values
            .Where(own => replayed.StartsWith($"{own.Header}:", StringComparison.OrdinalIgnoreCase))
            .Select(own => own.Value)];
        int colon = replayed.IndexOf(':');
        if (ofHeader.Length == 0 || !captured.StartsWith(replayed[..(colon + 1)], StringComparison.Ordinal))
        {
            return false;
        }

        string anything = ofHeader.Any(value => value.Contains(' ')) ? ".+" : @"[^\s;,<>""]+";
        string[] around = replayed[colon..].Split(ofHeader, StringSplitOptions.None);
        string pattern = string.Join(anything, around.Select(Regex.Escape));
        return pattern.Length < 1024 && Regex.IsMatch(captured[colon..], $"^{pattern}$", RegexOptions.NonBacktracking);
    }

    [GeneratedRegex(@"\r?\n\r?\n")]
    private static partial Regex EmptyLine();

    [GeneratedRegex(@"(?<=^(?:Server|User-Agent): )(?:kamailio|tandem)\b[^\r\n]*", RegexOptions.IgnoreCase)]
    private static partial Regex Signature();

    [GeneratedRegex(@"(?<=^Warning: 392 .*pid=)\d+|(?<=;temp-gruu="")[^""]*|(?<=icid-value=)[0-9A-Fa-f]{32}(?=;)")]
    private static partial Regex MadeUp();

    [GeneratedRegex(@"(?<=\nCall-ID: )[^\r\n]+|(?<=\nFrom: [^\r\n]*;tag=)[^;\s]+")]
    private static partial Regex Identity();

    private string Of(HeaderKind kind, string line, WireMessage message, OwnValues values) => kind switch
    {
        HeaderKind.Via when message.IsRequest =>
            OwnValues.Branch().Replace(line, found => values.IsOwn(found.Groups[1].Value) ? Own : found.Value),
        HeaderKind.To when message is { IsRequest: false, ToTag: not "" } && values.IsOwn(message.ToTag) =>
            line.Replace($"={message.ToTag}", $"={Own}", StringComparison.Ordinal),
        HeaderKind.Server or HeaderKind.UserAgent => Signature().Replace(line, Own),

        // Kamailio pads a value that has lost a digit.
        HeaderKind.MaxForwards => line.Replace(":  ", ": ", StringComparison.Ordinal).Replace(" \r", "\r"),
        HeaderKind.Date when IsNow(line, message.Time) => $"Date: {Own}\r\n",

        // Kamailio 5.6 names no algorithm, which means MD5 (RFC 7616 3.3).
        _ when !message.IsRequest && line.Contains("nonce=\"", StringComparison.Ordinal) =>
            Nonce().Replace(line, Own).Replace(", algorithm=MD5\r", "\r", StringComparison.Ordinal),
        _ when line is ['W' or 'P', ..] || ListsBindings(message) => MadeUp().Replace(line, Own),
        _ => line,
    };

    private bool IsNow(string line, DateTimeOffset now) =>
        DateTimeOffset.TryParseExact(
            line[(line.IndexOf(':') + 1)..].Trim(), "r", CultureInfo.InvariantCulture, default, out DateTimeOffset date)
        && (date - now).Duration() <= Drift;

    private bool IsIgnored(ReadOnlySpan<byte> name)
    {
        foreach (byte[] ignored in _ignored)
        {
            if (HeaderName.Same(name, ignored))
            {
                return true;
            }
        }

        return false;
    }
}
