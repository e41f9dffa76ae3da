using System.Runtime.InteropServices;
using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>The answer to a REGISTER: the user's bindings, and what the extensions in use call for.</summary>
internal readonly ref struct RegisterReply(Run run, RegistrarSettings settings, RegisterRequest request)
{
    private readonly RegisterRequest _request = request;
    private readonly RegistrarState _state = run.State<RegistrarState>();

    private MessageWriter Headers => _state.ReplyHeaders;

    /// <summary>Gives the prepared headers to whichever reply is sent next.</summary>
    public static void Attach(Run run)
    {
        MessageWriter prepared = run.State<RegistrarState>().ReplyHeaders;
        run.ReplyHeaders.Write(prepared.Written);
        prepared.Clear();
    }

    public static bool Send(Run run)
    {
        Attach(run);
        return run.State<RegistrarState>().Error is { } error
            ? Replies.Send(run, error.Code, error.Reason.Span)
            : Replies.Send(run, 200, "OK"u8);
    }

    /// <summary>Writes the headers for the bindings and the error in the run's state.</summary>
    public void Prepare(LocationTable table, Text aorUri, uint now)
    {
        Headers.Clear();
        foreach (ref readonly Binding binding in CollectionsMarshal.AsSpan(_state.Bindings))
        {
            if (binding.IsLive(now))
            {
                Headers.Write(Headers.Length == 0 ? "Contact: "u8 : ", "u8);
                WriteContact(binding, now);
                WriteInstance(binding, table, aorUri);
                ContactXavps.Describe(run, settings, binding, now);
            }
        }

        if (Headers.Length > 0)
        {
            Headers.WriteLine();
        }

        if (_state.Error is { } error)
        {
            WriteError(error);
            return;
        }

        if (!_request.Path.IsEmpty && settings.PathMode != 0 && _request.Supports("path"u8))
        {
            WritePath();
        }

        WriteOutbound();
    }

    private void WriteContact(in Binding binding, uint now)
    {
        Headers.Write('<');
        Headers.Write(binding.Uri.Span);
        Headers.Write('>');
        if (binding.Q.IsSpecified)
        {
            Headers.Write(";q="u8);
            binding.Q.Write(Headers);
        }

        Headers.Write(";expires="u8);
        Headers.Write(binding.SecondsLeft(now));
        if (!binding.Received.IsEmpty && !settings.ReceivedParameter.IsEmpty)
        {
            WriteQuoted(settings.ReceivedParameter.Span, binding.Received.Span);
        }
    }

    private void WriteInstance(in Binding binding, LocationTable table, Text aorUri)
    {
        if (binding.Instance.IsEmpty)
        {
            return;
        }

        if (settings.GivesGruu && _request.Supports("gruu"u8) && SipUri.TryParse(aorUri.Span, out SipUri uri))
        {
            Gruu.Write(binding, table, settings.Usrloc.UsesDomain, uri.Host.Of(aorUri.Span), Headers);
        }

        WriteQuoted("+sip.instance"u8, binding.Instance.Span);
        if (binding.RegId != 0)
        {
            Headers.Write(";reg-id="u8);
            Headers.Write(binding.RegId);
        }
    }

    private void WriteQuoted(ReadOnlySpan<byte> name, ReadOnlySpan<byte> value)
    {
        Headers.Write(';');
        Headers.Write(name);
        Headers.Write("=\""u8);
        Headers.Write(value);
        Headers.Write('"');
    }

    private void WritePath()
    {
        Headers.Write("Path: "u8);
        Headers.WriteLine(_request.Path.Span);
    }

    private void WriteOutbound()
    {
        bool isInUse = settings.OutboundMode switch
        {
            0 => false,
            1 => _request.Supports("outbound"u8) || _request.Requires("outbound"u8),
            _ => true,
        };
        Headers.Write(settings.OutboundMode switch
        {
            0 => default,
            1 => isInUse ? "Supported: outbound\r\nRequire: outbound\r\n"u8 : "Supported: outbound\r\n"u8,
            _ => "Require: outbound\r\nSupported: outbound\r\n"u8,
        });
        if (isInUse && settings.FlowTimer > 0)
        {
            WriteNumber("Flow-Timer: "u8, settings.FlowTimer);
        }
    }

    private void WriteError(RegisterError error)
    {
        if (error == RegisterError.PhoneLacksPath)
        {
            Headers.WriteLine("Unsupported: path"u8);
            WritePath();
        }
        else if (error == RegisterError.ServerLacksOutbound)
        {
            Headers.WriteLine("Unsupported: outbound"u8);
        }
        else if (error == RegisterError.PhoneLacksOutbound)
        {
            Headers.WriteLine("Require: outbound\r\nSupported: outbound"u8);
        }
        else if (error == RegisterError.TooBrief)
        {
            WriteNumber("Min-Expires: "u8, settings.MinExpires);
        }

        Headers.Write("P-Registrar-Error: "u8);
        Headers.WriteLine(error.Explanation.Span);
        if (error.Code >= 500 && settings.RetryAfter > 0)
        {
            WriteNumber("Retry-After: "u8, settings.RetryAfter);
        }
    }

    private void WriteNumber(ReadOnlySpan<byte> start, int number)
    {
        Headers.Write(start);
        Headers.Write(number);
        Headers.WriteLine();
    }
}
