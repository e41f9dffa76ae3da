using Tandem.Modules.Core;
using Tandem.Modules.Pv;
using Tandem.Script.Binding;

namespace Tandem.Modules.Acc;

/// <summary>What is accounted, and what a record holds.</summary>
[Module("acc")]
[NoEffect("clone_msg", "acc_extra_size", "cdr_extra_size", "db_version_check")]
internal sealed class AccSettings(Scope scope) : Module
{
    private int[] _filteredCodes = [];

    /// <summary>The flag of a transaction that is logged when it succeeds; -1 for none.</summary>
    [Parameter("log_flag", Min = -1, Max = 31)]
    public int LogFlag { get; set; } = -1;

    /// <summary>The flag of an INVITE whose next failed attempt is logged. That clears it.</summary>
    [Parameter("log_missed_flag", Min = -1, Max = 31)]
    public int MissedFlag { get; set; } = -1;

    /// <summary>
    /// With <c>log_flag</c> or <c>db_flag</c>, the flag of a transaction that is accounted even if it fails.
    /// </summary>
    [Parameter("failed_transaction_flag", Min = -1, Max = 31)]
    public int FailedFlag { get; set; } = -1;

    /// <summary>The flag of a transaction that may get the others later, in a reply or failure route.</summary>
    [Parameter("acc_prepare_flag", Min = -1, Max = 31)]
    public int PrepareFlag { get; set; } = -1;

    /// <summary>Treats every transaction as if it had <c>acc_prepare_flag</c>.</summary>
    [Parameter("acc_prepare_always")]
    public bool AlwaysPrepares { get; set; }

    /// <summary>Whether a provisional reply with a body is accounted.</summary>
    [Parameter("early_media")]
    public bool ReportsEarlyMedia { get; set; }

    /// <summary>Whether the ACK for the 2xx of an accounted INVITE is accounted.</summary>
    [Parameter("report_ack")]
    public bool ReportsAcks { get; set; }

    /// <summary>Whether a CANCEL with the flag is accounted.</summary>
    [Parameter("report_cancels")]
    public bool ReportsCancels { get; set; }

    /// <summary>Swaps the tags of a request from the callee, so that they read as the INVITE's.</summary>
    [Parameter("detect_direction")]
    public bool DetectsDirection { get; set; }

    /// <summary>Takes the reason from a reply's first Reason header, if it has one.</summary>
    [Parameter("reason_from_hf")]
    public bool PrefersReasonHeader { get; set; }

    /// <summary>The level at which records are logged.</summary>
    [Parameter("log_level")]
    public int Level { get; set; } = 1;

    /// <summary>The syslog facility of records.</summary>
    [Parameter("log_facility")]
    public SyslogFacility Facility { get; set; } = SyslogFacility.Daemon;

    /// <summary>More fields for each line of the log: <c>name=$variable;…</c>.</summary>
    [Parameter("log_extra")]
    public ExtraFields Extras { get; set; } = ExtraFields.None;

    /// <summary>Fields of each leg of a forwarded call, which gets a row of its own: <c>name=$avp(…);…</c>.</summary>
    [Parameter("multi_leg_info")]
    public LegFields Legs { get; set; } = LegFields.None;

    /// <summary>Adds microseconds (1), seconds with decimals (2), or the local (3) or universal (4) time.</summary>
    [Parameter("time_mode", Min = 0, Max = 4)]
    public int TimeMode { get; set; }

    /// <summary>The field or column that <c>time_mode</c> 2 to 4 add. With 1 it is the column of the seconds.</summary>
    [Parameter("time_attr")]
    public Text TimeField { get; set; } = Text.From("time_attr");

    /// <summary>The field or column of the microseconds that <c>time_mode</c> 1 adds.</summary>
    [Parameter("time_exten")]
    public Text MicrosecondsField { get; set; } = Text.From("time_exten");

    /// <summary>For <c>time_mode</c> 3 and 4, as <c>strftime</c> reads it.</summary>
    [Parameter("time_format")]
    public Text TimeFormat { get; set; } = Text.From("%Y-%m-%d %H:%M:%S");

    public static uint Mask(int flag) => flag < 0 ? 0 : 1u << flag;

    /// <summary>The failure codes that are not accounted despite <c>failed_transaction_flag</c>, with commas.</summary>
    [Parameter("failed_filter")]
    public void SetFilter(string codes) => _filteredCodes =
        [.. codes.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Select(ParseCode)];

    /// <summary>The time as <c>time_mode</c> 3 or 4 has it.</summary>
    public Text FormatTime(Run run, DateTimeOffset time) =>
        Strftime.Format(run.Arena, TimeFormat, time, TimeMode == 3 ? TimeZoneInfo.Local : TimeZoneInfo.Utc);

    public bool IsFiltered(int code) => _filteredCodes.Contains(code);

    public override void Validate()
    {
        if (DetectsDirection && !scope.Modules.IsLoaded("rr"))
        {
            throw new ConfigException("detect_direction needs the module rr", "add `loadmodule \"rr.so\"`");
        }
    }

    private static int ParseCode(string text) => int.TryParse(text, out int code) && code is >= 300 and <= 999
        ? code
        : throw new ConfigException($"`{text}` is not a failure code from 300 to 999");
}
