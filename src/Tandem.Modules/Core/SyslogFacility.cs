using Tandem.Script.Binding;

namespace Tandem.Modules.Core;

/// <summary>A syslog facility, with its number from RFC 5424 6.2.1.</summary>
/// <param name="Name">In upper case, as <c>LOG_LOCAL0</c>.</param>
internal sealed record SyslogFacility(string Name, int Code) : IArgument<SyslogFacility>
{
    private static readonly SyslogFacility[] All =
    [
        .. "KERN USER MAIL DAEMON AUTH SYSLOG LPR NEWS UUCP CRON AUTHPRIV FTP".Split(' ')
            .Select((name, code) => new SyslogFacility($"LOG_{name}", code)),
        .. Enumerable.Range(0, 8).Select(number => new SyslogFacility($"LOG_LOCAL{number}", 16 + number)),
    ];

    public static SyslogFacility Daemon { get; } = Find("LOG_DAEMON")!;

    public static SyslogFacility? Find(string name) =>
        Array.Find(All, facility => facility.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    public static Parsed<SyslogFacility> Parse(Text text, Scope scope) => Find(text.Trim().ToString()) is { } facility
        ? facility
        : new Refusal($"`{text}` is not a syslog facility", "use LOG_DAEMON, LOG_USER or LOG_LOCAL0 to LOG_LOCAL7");

    public override string ToString() => Name;
}
