namespace Tandem.Modules.Auth;

/// <summary>What <c>auth_algorithm()</c> chose for one message.</summary>
internal sealed class ChosenHash : RunState
{
    public DigestHash? Hash { get; set; }

    public override void Reset() => Hash = null;
}
