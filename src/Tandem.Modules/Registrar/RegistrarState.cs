using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>The room that the registrar works in, and the reply that <c>save()</c> has prepared.</summary>
internal sealed class RegistrarState : RunState
{
    /// <summary>These three belong to the function that is running.</summary>
    public List<Binding> Bindings { get; } = [];

    public MessageWriter Aor { get; } = new(64);

    public MessageWriter Received { get; } = new(64);

    /// <summary>Null if the last <c>save()</c> succeeded.</summary>
    public RegisterError? Error { get; set; }

    /// <summary>The reply's headers, until they are given to the run.</summary>
    public MessageWriter ReplyHeaders { get; } = new(256);

    public override void Reset()
    {
        Bindings.Clear();
        ReplyHeaders.Clear();
        Error = null;
    }
}
