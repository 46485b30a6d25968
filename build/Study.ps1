# The tables of docs/choosing.md.

function Get-Study([string] $Network, [string[]] $Options) {
    $tool = "$Root/src/HpcSE.Cli/bin/Release/net10.0/HpcSE.Cli.dll"
    $log, $json = (dotnet $tool study $Network --json @Options 2>&1).Where({ $_ -isnot [string] }, 'Split')
    if ($LASTEXITCODE -ne 0) { throw "The study of $Network failed: $($log | Select-Object -Last 1)" }
    ($json | ConvertFrom-Json).rows
}

function Format-Figure($Value) { $null -eq $Value ? '-' : ([double] $Value).ToString('0.###', [cultureinfo]::InvariantCulture) }

function Format-Method($Row) { "``$($Row.method)``" + ($Row.bad_data -eq 'off' ? ', no removal' : '') }

function Write-Heading([string[]] $Cells) { '', "| $($Cells -join ' | ') |", "|$(' --- |' * $Cells.Count)" }

function Invoke-Study {
    $large = $env:HPCSE_DATA ? "$env:HPCSE_DATA/matpower/case1354pegase.m" : "$Root/cases/large/case1354pegase.m"
    if (-not (Test-Path -LiteralPath $large)) { throw "$large is missing. Run the task cases, or set HPCSE_DATA." }
    Invoke-Program dotnet 'build', 'src/HpcSE.Cli', '-c', 'Release', '-v', 'quiet'

    # Aboonabi's redundancies, and the least and greatest share of noisy rows, in percent.
    # The thesis's errors have a sigma of 0.01 to 0.03 pu, which is up to three times that of our meters.
    $grids = @{ Buses = 14; Redundancy = '2.615'; Shares = 20, 67; Trials = 40 },
        @{ Buses = 30; Redundancy = '2.448'; Shares = 17, 50; Trials = 20 },
        @{ Buses = 57; Redundancy = '2.446'; Shares = 11, 33; Trials = 8 },
        @{ Buses = 118; Redundancy = '2.59'; Shares = 17, 33; Trials = 2 }
    foreach ($noise in 'gaussian', 'rayleigh') {
        $headings, $lines = @("Angle error, $noise"), [ordered]@{}
        foreach ($grid in $grids) {
            foreach ($share in $grid.Shares) {
                $headings += "$($grid.Buses) buses, $share %"
                $options = '--redundancy', $grid.Redundancy, '--noise', $noise, '--share', $share, '--noise-scale', 3
                $network = "$Root/cases/ieee$($grid.Buses)/ieee$($grid.Buses).m"
                foreach ($row in Get-Study $network ($options + '--trials', $grid.Trials)) {
                    $failed = $row.failures ? " ($($row.failures))" : ''
                    $lines[(Format-Method $row)] += " $(Format-Figure $row.angle_error)$failed |"
                }
            }
        }
        Write-Heading $headings
        $lines.Keys | ForEach-Object { "| $_ |$($lines[$_])" }
    }

    Write-Heading '1354 buses', 'V error, 0.001 pu', 'Angle error', 'Caught', 'Missed', 'Good rejected', 'Failed', 'Untrusted'
    foreach ($row in Get-Study $large '--plan', 'gross', '--trials', 4) {
        $figures = (1000 * $row.v_error), $row.angle_error, $row.caught, $row.missed, $row.good_rejected,
            $row.failures, $row.untrusted
        "| $(Format-Method $row) | $(($figures | ForEach-Object { Format-Figure $_ }) -join ' | ') |"
    }
}
