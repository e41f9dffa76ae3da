namespace Tandem.Modules.Uac;

/// <summary>As much of <c>uac</c> as <c>pv_headers</c> needs.</summary>
[Module("uac", About = "Only loads, for configs that use pv_headers. `restore_mode` must be `none`.")]
[Refused(
    MemberKind.Parameter,
    "From and To are never restored",
    "rr_from_store_param", "rr_to_store_param", "restore_passwd", "restore_from_avp", "restore_to_avp")]
[Refused(MemberKind.Parameter, "From and To are never restored", "restore_dlg", Unless = "0")]
[Refused(MemberKind.Function, "From and To are never restored", "uac_restore_from", "uac_restore_to")]
[Refused(
    MemberKind.Function,
    "assign `$fu`, `$fn`, `$tu` and `$tn`, or the variables of pv_headers",
    "uac_replace_from", "uac_replace_to")]
[Refused(
    MemberKind.Parameter,
    "the server answers no challenges",
    "credential", "auth_realm_avp", "auth_username_avp", "auth_password_avp")]
[Refused(MemberKind.Function, "the server answers no challenges", "uac_auth", "uac_auth_mode")]
[Refused(MemberKind.Function, "send the request with t_uac_send() of tm", "uac_req_send")]
[Refused(MemberKind.Variable, "send the request with t_uac_send() of tm", "uac_req")]
[Refused(
    MemberKind.Parameter,
    "the server does not register itself elsewhere",
    "reg_db_url", "reg_db_table", "reg_timer_interval", "reg_retry_interval", "reg_random_delay", "reg_hash_size",
    "reg_contact_addr", "reg_keep_callid", "reg_active", "reg_gc_interval", "reg_use_domain", "default_socket",
    "reload_delta")]
[Refused(
    MemberKind.Function,
    "the server does not register itself elsewhere",
    "uac_reg_send_register", "uac_reg_send_unregister", "uac_reg_lookup", "uac_reg_lookup_uri", "uac_reg_status",
    "uac_reg_request_to", "uac_reg_enable", "uac_reg_disable", "uac_reg_refresh")]
[Refused(MemberKind.Parameter, "there is no KEMI engine to call", "event_callback")]
internal sealed class UacModule : Module
{
    /// <summary>
    /// Whether later messages get back the From and To that the sender wrote. It must be set to <c>none</c>, since
    /// <c>manual</c> and <c>auto</c> are not served.
    /// </summary>
    [Parameter("restore_mode")]
    public string RestoreMode { get; set; } = "auto";

    public override void Validate()
    {
        if (!RestoreMode.Trim().Equals("none", StringComparison.OrdinalIgnoreCase))
        {
            throw new ConfigException(
                $"restore_mode is `{RestoreMode}`, but From and To are never restored",
                "set `modparam(\"uac\", \"restore_mode\", \"none\")`")
            {
                Unsupported = "restore_mode",
            };
        }
    }
}
