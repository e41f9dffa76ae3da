namespace Tandem.Modules.Uac.Registrations;

[Module("uac")]
[NoEffect("reg_hash_size", "reg_gc_interval")]
internal sealed class RegistrationSettings
{
    /// <summary>The database with the accounts to register. Without it there are no registrations.</summary>
    [Parameter("reg_db_url")]
    public string Url { get; set; } = "";

    /// <summary>Their table.</summary>
    [Parameter("reg_db_table")]
    public string Table { get; set; } = "uacreg";

    /// <summary>What follows <c>sip:l_uuid@</c> in Contact, unless a row has its own <c>contact_addr</c>.</summary>
    [Parameter("reg_contact_addr")]
    public Text ContactAddress { get; set; }

    /// <summary>The seconds between two rounds. A round renews what would run out before the next.</summary>
    [Parameter("reg_timer_interval", Min = 1, Max = 1_000_000)]
    public int Interval { get; set; } = 90;

    /// <summary>The seconds after which a failed registration is tried again. With 0 it is disabled instead.</summary>
    [Parameter("reg_retry_interval", Min = 0)]
    public int RetryInterval { get; set; }

    /// <summary>A row without a <c>reg_delay</c> waits a random time of less than these seconds.</summary>
    [Parameter("reg_random_delay", Min = 0)]
    public int RandomDelay { get; set; }

    /// <summary>Renews with the Call-ID of the last success, as RFC 3261 10.2.4 asks.</summary>
    [Parameter("reg_keep_callid")]
    public bool KeepsCallId { get; set; }

    /// <summary>Whether the accounts are registered. <c>uac.reg_active</c> changes it.</summary>
    [Parameter("reg_active")]
    public bool IsActive { get; set; } = true;

    /// <summary>Whether a local user is known by its domain too. <c>uac_reg_request_to()</c> then takes a URI.</summary>
    [Parameter("reg_use_domain")]
    public bool UsesDomain { get; set; }

    /// <summary>The least seconds between two uses of <c>uac.reg_reload</c>.</summary>
    [Parameter("reload_delta", Min = 0)]
    public int ReloadPause { get; set; } = 30;
}
