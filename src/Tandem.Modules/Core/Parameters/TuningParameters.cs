namespace Tandem.Modules.Core;

/// <summary>The core parameters that tune parts of Kamailio which Tandem does not have.</summary>
[Module(ModuleAttribute.Core)]

// Its processes.
[NoEffect("modinit_delay", "fork_delay", "verbose_startup")]
[NoEffect("socket_workers", "tcp_children", "sctp_children", "udp_receiver_mode", "route_locks_size")]
[NoEffect("async_nonblock", "async_usleep")]
[NoEffect("wait_worker1_mode", "wait_worker1_time", "wait_worker1_usleep", "rpc_exec_delta")]
[NoEffect("real_time", "rt_policy", "rt_prio", "rt_timer1_policy", "rt_ftimer_policy", "rt_timer1_prio")]
[NoEffect("rt_fast_timer_prio", "rt_ftimer_prio", "rt_timer2_policy", "rt_stimer_policy", "rt_timer2_prio")]
[NoEffect("rt_stimer_prio")]

// Its memory managers and fixed buffers.
[NoEffect("memdbg", "mem_dbg", "memlog", "mem_log", "mem_add_size", "mem_join", "mem_safety", "mem_status_mode")]
[NoEffect("mem_summary", "mlock_pages", "shm_force_alloc", "shm_mem_size", "shm_mem", "shm", "msg_clone_extra_size")]
[NoEffect("pv_buffer_size", "pv_buffer_slots", "pv_cache_limit", "pv_cache_action", "sql_buffer_size")]
[NoEffect("dns_cache_mem", "dns_cache_gc_interval", "dns_cache_del_nonexp", "dns_cache_delete_nonexpired")]
[NoEffect("dns_cache_rec_pref", "dst_blocklist_gc_interval", "dst_blocklist_mem")]

// Its ways of reading and writing sockets.
[NoEffect("udp4_raw", "udp4_raw_mtu", "udp4_raw_ttl")]
[NoEffect("tcp_poll_method", "tcp_fd_cache", "tcp_clone_rcvbuf", "tcp_wq_blk_size", "tcp_main_threads")]
[NoEffect("tcp_async", "tcp_buf_write", "tcp_check_timer", "tls_threads_mode")]
// Its clock and its parser. Tandem always reads on past a repeated header, and sanity_check() refuses one in any mode.
[NoEffect("msg_time", "sip_parser_log_oneline", "sip_parser_mode")]
// Kamailio passes over these too: the blocklist is off, and TLS has left its core for a module.
[NoEffect("dst_blocklist_init", "dst_blocklist_expire", "dst_blocklist_ttl", "dst_blocklist_udp_imask")]
[NoEffect("dst_blocklist_tcp_imask", "dst_blocklist_tls_imask", "dst_blocklist_sctp_imask")]
[NoEffect("tls_log", "tls_method", "tls_verify", "tls_require_certificate", "tls_certificate", "tls_private_key")]
[NoEffect("tls_ca_list", "tls_handshake_timeout", "tls_send_timeout")]
internal static class TuningParameters
{
    /// <summary>Takes <c>random_engine</c> and <c>timer_sanity_check</c>, which have no effect.</summary>
    [Parameter("coreparam")]
    public static void SetByKey(ParameterSite site)
    {
        string? key = site.Values.Count == 2 ? new Text(site.Values[0].Text).ToString() : null;
        if (key is not ("random_engine" or "timer_sanity_check"))
        {
            string message = key is null
                ? "coreparam needs a name in [ ] and one value"
                : $"there is no coreparam[{key}]";
            throw new ConfigException(message, "there are coreparam[random_engine] and coreparam[timer_sanity_check]");
        }
    }
}
